import { batch } from '../events/batch';
import type { Chunk, StreamName } from '../events/chunk';
import type { LineKind } from '../events/line-kind';
import type { Priority } from '../events/priority';
import { LineSplitter } from '../lines/splitter';
import type { ProcessState } from '../process/process-state';
import { now } from '../system/clock';
import { ChildSource, type Source } from './child-source';
import { EarlyOutput } from './early-output';
import { RawOutput } from './raw-output';
import type { Run } from './run';
import type { Scopes } from './scope';
import { runIn, Writers, type WritersSession } from './writers';

/** What the output needs to know of its session. */
type Owner = WritersSession & {
  /** Keeps output that has to wait from being lost if the process dies. */
  readonly setup: { keepWhileLoading(chunk: Chunk): void };
  begin(): unknown;
};

/** Turns a session's output into the messages of its build. */
export class SessionOutput {
  /** The children that may still write. */
  readonly children = new Set<ChildSource>();
  readonly raw: RawOutput;
  private readonly writers: Writers;
  private early?: EarlyOutput;
  /** When the output at hand was written, if that was earlier. */
  private givenTime?: number;
  private chunkTime?: number;

  constructor(
    private readonly session: Owner,
    private readonly state: ProcessState,
    scopes: Scopes,
    isLoading: boolean,
  ) {
    this.raw = new RawOutput(session, state.terminal, scopes);
    this.writers = new Writers(session, state, { line: this.message.bind(this), logsPrompts: () => !this.raw.isOn });
    if (isLoading) this.early = new EarlyOutput(() => state.signals.review());
  }

  get isHolding(): boolean {
    return this.early?.hasOutput === true;
  }

  /** Whether anything is done with the lines of the output, beyond passing its bytes on. */
  get isHeard(): boolean {
    const { build, logging } = this.session;
    return (
      this.early !== undefined || (build !== undefined && !(logging?.isConsoleOnly && logging.loggers.passesOutput))
    );
  }

  write(source: Source, chunk: Chunk): void {
    if (this.early) return this.hold(this.early, source, chunk);
    if (this.isHeard && !chunk.decoration) {
      this.chunkTime = now();
      this.writers.write(source, chunk, this.givenTime ?? this.chunkTime);
      this.chunkTime = undefined;
    }
    // After the messages, from which a secret may have been learnt.
    if (this.raw.isOn) this.raw.write(chunk);
  }

  /** The short way for a whole line, which is open unless something has to come first. */
  tryLine(run: Run | undefined, stream: StreamName, priority: Priority, line: string): boolean {
    const { build } = this.session;
    if (!build || this.early || this.raw.isOn || this.writers.isInMidLine(run, stream)) return false;
    const time = now();
    this.sendLine(run, line, priority, time);
    build.message(run, line, priority, time);
    return true;
  }

  /** Logs a line that comes from no writer. */
  line(run: Run | undefined, line: string, priority: Priority, time = this.givenTime ?? now()): void {
    this.sendLine(run, line, priority, time);
    this.at(time, () => this.message(run, line, priority, 'final'));
  }

  /** Gives the lines that `action` logs the time at which they were written. */
  at(time: number, action: () => void): void {
    const { givenTime } = this;
    this.givenTime = time;
    try {
      action();
    } finally {
      this.givenTime = givenTime;
    }
  }

  /** Logs a text that is whole. `print` shows it as the host would, for when no logger of ours does. */
  log(run: Run | undefined, priority: Priority, text: string | undefined, print: (isSilent: boolean) => void): void {
    if (this.early) {
      if (text !== undefined) this.session.setup.keepWhileLoading({ stream: 'stdout', priority, data: `${text}\n` });
      return this.early.add(() => this.log(run, priority, text, print), { isOutput: text !== undefined });
    }
    this.raw.offerToHost(priority, text !== undefined, print);
    if (text === undefined) return;
    const splitter = new LineSplitter((line) => this.line(run, line, priority));
    batch(() => splitter.write(text.endsWith('\n') ? text : `${text}\n`, priority));
  }

  /** Tells the reports something that somebody at the console has no need to be told. */
  note(run: Run | undefined, text: string): void {
    if (this.early) return this.early.add(() => this.note(run, text));
    this.session.setup.sender?.note(runIn(this.session.build, run), text);
    this.message(run, text, 'info', 'on screen');
  }

  /** Delivers what was held, to the build if there is one and else to the console. */
  release(): void {
    const entries = this.early?.entries ?? [];
    this.early = undefined;
    for (const { time, deliver } of entries) this.at(time, deliver);
    this.state.signals.review();
  }

  /** Ends a source's unfinished lines. What a run's children have written by now is logged before the run's end. */
  flush(source: Source): void {
    if (this.early) return this.early.add(() => this.flush(source));
    if (!(source instanceof ChildSource))
      for (const { owner, child } of this.children) if (owner === source) child.catchUp();
    this.writers.end(source);
  }

  flushAll(): void {
    for (const source of this.writers.sources) this.flush(source);
  }

  private hold(early: EarlyOutput, source: Source, chunk: Chunk): void {
    const { stream, data, decoration } = chunk;
    const copy = { ...chunk, data: typeof data === 'string' ? data : Buffer.from(data) };
    early.add(() => this.write(source, copy), { size: data.length });
    if (!decoration) this.session.setup.keepWhileLoading(chunk);
    const isPrompt = this.state.terminal[stream].isTerminal && !decoration && !String(data).endsWith('\n');
    if (early.isFull || isPrompt) this.session.begin();
  }

  private sendLine(run: Run | undefined, message: string, priority: Priority, time: number): void {
    const { build, setup } = this.session;
    if (!build || !setup.sender) return;
    const { target, task } = runIn(build, run) ?? {};
    setup.sender.record('messageLogged', { project: build.project, time, target, task, message, priority });
  }

  private message(run: Run | undefined, line: string, priority: Priority, kind: LineKind): (() => void) | undefined {
    const { build, logging } = this.session;
    const time = this.givenTime ?? this.chunkTime ?? now();
    return build && logging?.output(line, kind, () => build.message(run, line, priority, time));
  }
}
