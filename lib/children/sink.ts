// What the capture of children needs from the builds that they work for.
import type { StreamName } from '../events/chunk';
import type { Priority } from '../events/priority';

/** Tells a child that it runs beneath a build. */
export const PARENT_VARIABLE = 'GULP_ANT_PARENT';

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
  /** Telling its stderr from its stdout is worth more than the order between the two. */
  readonly usesPriorities: boolean;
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

export interface ChildStart {
  readonly folder: string;
  command(): string;
}

/** The channels that a child gets for both of its streams. */
export interface BothStreams {
  /** What marks a sub-build's frame in them. */
  readonly token: string;
  readonly writeEnds: readonly number[];
}

/** It is called in the asynchronous context of the code that starts the child. */
export interface ChildWatcher {
  /** A listener starts the child, perhaps while another child's output is being read. Such a child is left alone. */
  isOfListener(): boolean;
  /** Hears of every other child. Returns what to call with its exit status. */
  started(start: ChildStart): ((status: number | null) => void) | undefined;
  /** Returns nothing if a child that starts now is to keep the real streams. */
  openOutput(child: Child): ChildSink | undefined;
  /** The value of `PARENT_VARIABLE` for a child that starts now, if it is to have one. */
  parentVariable(captured: BothStreams | undefined): string | undefined;
  /** The descriptor on which text that was meant for `stream` spoils no document. */
  realDescriptor(stream: StreamName): number;
}
