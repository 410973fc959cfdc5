import type { Run } from '../build/run';
import type { Chunk, StreamName } from '../events/chunk';
import type { Priority } from '../events/priority';
import { OUTPUT, type OutputSink } from '../process/streams';
import type { Session } from './session';
import type { Shared } from './shared';

export interface Sessions extends Shared {
  readonly sessions: readonly Session[];
  sessionOf(run: Run | undefined): Session | undefined;
}

/** Finds the session and the run that this process's own output belongs to. */
export class OutputRouter implements OutputSink {
  constructor(private readonly observer: Sessions) {}

  write(chunk: Chunk): void {
    const { observer } = this;
    try {
      const scope = observer.scopes.current;
      const run = observer.scopes.currentRun(scope);
      const output = observer.sessionOf(run)?.output;
      if (!output || scope === 'listener') this.passOn(chunk);
      else if (scope === 'host') output.raw.write(chunk);
      else output.write(run, chunk);
    } catch (error) {
      this.recover(error, chunk);
    }
  }

  writeLine(stream: StreamName, priority: Priority, line: string): void {
    const { observer } = this;
    try {
      const scope = observer.scopes.current;
      const run = observer.scopes.currentRun(scope);
      const session = scope === 'listener' || scope === 'host' ? undefined : observer.sessionOf(run);
      if (session?.output.tryLine(run, stream, priority, line)) return;
    } catch (error) {
      return this.recover(error, { stream, priority, data: `${line}\n` });
    }
    this.write({ stream, priority, data: `${line}\n`, isStatement: true });
  }

  runsForeignCode(): boolean {
    return this.observer.sessions.some(({ logging }) => logging?.loggers.runsForeignCode !== false);
  }

  /** Where text that was meant for `stream` can go without spoiling a document. */
  realStream(stream: StreamName): StreamName {
    return this.observer.sessions.reduce((name, { output }) => output.raw.realStream(name), stream);
  }

  /** For output that a fault of ours has kept from the loggers. */
  recover(error: unknown, chunk: Chunk): void {
    this.observer.state.patches.report(OUTPUT, error);
    this.passOn(chunk);
  }

  private passOn({ stream, data }: Chunk): void {
    this.observer.state.terminal[this.realStream(stream)].writeRaw(data);
  }
}
