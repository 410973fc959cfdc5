import type { EventHandler, Output } from '../events/events';
import type { Footer } from '../events/footer';
import type { Secrets } from '../secrets/secrets';
import type { Baseline } from '../loggers/summary/digest';

/** What the loggers need from the process that they run in. */
export interface LoggerEnvironment {
  readonly stdout: Output & { readonly isTerminal?: boolean };
  readonly stderr: Output;
  readonly secrets: Secrets;
  warn(text: string): void;
  /** Runs code whose own output is to go straight to the console, and not to the listeners. */
  uncaptured<T>(action: () => T): T;
  /** Sets a timer, and returns what cancels it. A replay has none: it goes by its events' times. */
  later?(milliseconds: number, action: () => void): () => void;
  openFooter?(): Footer | undefined;
  /** Present where the loggers take over from a process that has died. */
  readonly recovery?: Recovery;
}

export interface Recovery {
  /** The dead process had made its loggers. */
  readonly hasStarted: boolean;
  /** A file that is newer is a later build's. */
  readonly lastSignOfLife: number;
  /** The loggers that had finished, by `LoggerEntry.key`. */
  readonly finished: ReadonlySet<string>;
  /** As it was read before the build, which may have replaced its file. */
  readonly baseline?: Baseline;
  /** Whether the event at hand has been printed already. */
  isRepeating(): boolean;
}

/** Hears how far the loggers have got, so that another process can take over from there. */
export interface JournalWriter {
  /** Called before any logger. */
  readonly record: EventHandler;
  /** All loggers have dealt with the last start or finish. */
  delivered(): void;
  ticked(time: number): void;
  finished(key: string): void;
}
