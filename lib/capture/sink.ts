import type { Priority } from '../events/priority';

export type StreamName = 'stdout' | 'stderr';

/** A piece of output, which may hold any part of any number of lines. */
export interface Chunk {
  readonly stream: StreamName;
  readonly priority: Priority;
  readonly data: string | Buffer;
  /** The data is for the console only and no part of a message, as fancy-log's time stamp is. */
  readonly decoration?: boolean;
}

/** Takes the output of one stream of one child process. */
export interface ChildSink {
  write(data: Buffer): void;
  /** The child has ended, so a last line without a line end is complete. */
  flush(): void;
}

/** Where captured output goes. It is called in the asynchronous context of the code that wrote or spawned. */
export interface Sink {
  write(chunk: Chunk): void;
  /** The same as writing `line` and a line end, for a line that has no line end or escape code in it. */
  writeLine(stream: StreamName, priority: Priority, line: string): void;
  /** Returns nothing if a child that starts now is to keep the real stream. */
  openChild(stream: StreamName): ChildSink | undefined;
}

export function defaultPriority(stream: StreamName): Priority {
  return stream === 'stdout' ? 'info' : 'warn';
}
