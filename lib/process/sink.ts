import type { Priority } from '../events/priority';

/** Tells a child that its output comes to a build, of which it may be a sub-build. */
export const PARENT_VARIABLE = 'GULP_ANT_PARENT';

export type StreamName = 'stdout' | 'stderr';

/** A piece of output, which may hold any part of any number of lines. */
export interface Chunk {
  readonly stream: StreamName;
  readonly priority: Priority;
  readonly data: string | Buffer;
  /** The data is for the console only and no part of a message, as fancy-log's time stamp is. */
  readonly decoration?: boolean;
  /** It comes from a method of `console`, and so is meant as a line of the log rather than as part of a picture. */
  readonly isStatement?: boolean;
}

/** The fields of a sub-build's record that hold something to be printed. */
export interface Printable {
  readonly stream?: StreamName;
  readonly text?: string;
  /** Base64 */
  readonly bytes?: string;
  readonly priority?: Priority;
  readonly message?: string;
  readonly enters?: unknown;
  readonly exits?: unknown;
}

/** A child process whose output is inherited. */
export interface Child {
  readonly isSynchronous: boolean;
  /** Delivers what the child has written so far. */
  catchUp(): void;
}

/** Takes the output of one child process. */
export interface ChildSink {
  /** The user wants the output even if the child then has no terminal. */
  readonly insists: boolean;
  /** What a sub-build has to know. Absent if the child is to be none. */
  readonly terms?: unknown;
  write(stream: StreamName, data: Buffer): void;
  receive(sender: string, record: Printable): void;
  /** From the first of its channels that is opened to the last that ends. */
  opened(): void;
  closed(): void;
  /** The child has ended, so a last line without a line end is complete. */
  flush(): void;
  /** The code that is running sends the child work. */
  engage(): void;
  /** Tells that the child keeps a real stream, and why. */
  miss(command: string, reason: string): void;
}

/** Where captured output goes. It is called in the asynchronous context of the code that wrote or spawned. */
export interface Sink {
  write(chunk: Chunk): void;
  /** The same as writing `line` and a line end, for a line that has no line end or escape code in it. */
  writeLine(stream: StreamName, priority: Priority, line: string): void;
  /** Returns nothing if a child that starts now is to keep the real streams. */
  openChild(child: Child): ChildSink | undefined;
  /** The descriptor on which text that was meant for `stream` spoils no document. */
  realDescriptor(stream: StreamName): number;
}

export function defaultPriority(stream: StreamName): Priority {
  return stream === 'stdout' ? 'info' : 'warn';
}
