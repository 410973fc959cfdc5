import type { Chunk } from '../events/chunk';
import type { EventHandler } from '../events/events';
import type { WriterOptions } from '../lines/writer';
import type { Fault, Run } from './run';

/** A writer, as another process knows it. */
export interface RemoteWriter {
  readonly id: number;
  readonly kind: WriterOptions['kind'];
  owner(): Run | undefined;
}

/** Takes a sub-build's events and output to the build above it. */
export interface ParentLink {
  readonly record: EventHandler;
  write(writer: RemoteWriter, chunk: Chunk, time: number): void;
  endWriter(writer: RemoteWriter): void;
  note(run: Run | undefined, note: string): void;
  /** Comes just before the build's finish. */
  closing(stays: boolean, faults: readonly Fault[], isTold: (fault: Fault) => boolean): void;
}
