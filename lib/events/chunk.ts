import type { Priority } from './priority';

export const STREAM_NAMES = ['stdout', 'stderr'] as const;
export type StreamName = (typeof STREAM_NAMES)[number];

/** A piece of output, which may hold any part of any number of lines. */
export interface Chunk {
  readonly stream: StreamName;
  readonly priority: Priority;
  readonly data: string | Buffer;
  /** The data is for the console only and no part of a message, as fancy-log's time stamp is. */
  readonly decoration?: boolean;
  /** It comes from a method of `console`, and so is meant as a line of the log rather than as part of a display. */
  readonly isStatement?: boolean;
}

export function defaultPriority(stream: StreamName): Priority {
  return stream === 'stdout' ? 'info' : 'warn';
}
