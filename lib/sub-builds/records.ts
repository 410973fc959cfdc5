// What a sub-build sends beside the records of an event log. Both sides are one release, and nothing of it is stored.
import type { Printable } from '../children/sink';
import type { WriterOptions } from '../lines/writer';
import type { EventRecord } from '../loggers/json/format';
import type { Note } from '../recovery/keeper-notes';

/**
 * A piece of output, as it was written. The parent makes the lines, so that it can show prompts and displays, and has the
 * start of a line whose writer dies.
 */
export interface Written extends Required<Pick<Printable, 'stream' | 'priority'>>, Pick<Printable, 'text' | 'bytes'> {
  readonly writer: number;
  readonly kind: WriterOptions['kind'];
  /** The id of the task or the target. */
  readonly owner?: number;
  readonly time: number;
  readonly isStatement?: boolean;
}

/** Comes just before the build's finish, with the errors that are still to be printed if no parent takes it. */
export interface Closing {
  /** The process goes on, and may build again. */
  readonly stays: boolean;
  /** One for each failure. */
  readonly marks: readonly { readonly isTold: boolean; readonly isInterruption?: boolean }[];
}

export type SubBuildRecord =
  | EventRecord
  | Written
  | { readonly endedWriter: number }
  | { readonly note: string; readonly owner?: number }
  | ({ readonly closing: Closing } & Pick<Printable, 'stream' | 'text'>)
  | Required<Pick<Note, 'secret'>>;
