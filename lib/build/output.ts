import { OutputDecoder } from '../lines/decoder';
import type { Recent } from '../lines/drawing/terminal-lines';
import { LineSplitter } from '../lines/splitter';
import type { Child } from '../children/sink';
import type { Chunk, StreamName } from '../events/chunk';
import type { ProcessState } from '../process/process-state';
import type { Keeper } from '../recovery/keeper';
import { now } from '../system/clock';
import { Writer, type WriterOptions } from '../lines/writer';
import { batch } from '../events/batch';
import { isShown, type Priority } from '../events/priority';
import type { Standing } from '../events/standing';
import type { Logging } from '../reporting/logging';
import type { Build } from './build';
import type { Run } from './run';
import type { ParentLink, RemoteWriter } from './parent-link';
import type { Scopes } from './scope';

/** What the output needs to know of its session. */
interface Owner {
  readonly build?: Build;
  readonly logging?: Logging;
  readonly setup: {
    readonly sender?: ParentLink;
    readonly keeper?: Keeper;
    /** Keeps output that has to wait from being lost if the process dies. */
    keepWhileLoading(chunk: Chunk): void;
  };
  begin(): unknown;
}

/** A child process, and the run that it works for. */
export class ChildSource {
  constructor(
    readonly child: Child,
    public owner: Run | undefined,
    readonly kind: WriterOptions['kind'] = child.isSynchronous ? 'synchronous child' : 'child',
  ) {}
}

/** Who wrote: a run, a child process, or code outside any task. */
type Source = Run | ChildSource | undefined;

const MOST_HELD = 4 * 1024 * 1024;
const MOVES_CURSOR = /[\r\b]|\x1b(?!\[[\d;]*m)/;

/** Turns a session's output into messages, with each source's unfinished line kept apart from all others. */
export class SessionOutput {
  /** The children that may still write. */
  readonly children = new Set<ChildSource>();
  private readonly writers = new Map<Source, Writer>();
  /** Empty unless this is a sub-build. */
  private readonly remoteWriters = new WeakMap<Writer, RemoteWriter>();
  private readonly recent: Recent[] = [];
  /** The last of the process's own writers to have drawn on the terminal. */
  private artist?: Writer;
  private decoder?: OutputDecoder;
  /** While the build file loads, `configure()` may still choose the logger, so output waits. */
  private held?: { readonly time: number; readonly deliver: () => void }[];
  private heldSize = 0;
  private holdsOutput = false;
  private heldTime?: number;
  private chunkTime?: number;
  private lastWriterId = 0;

  constructor(
    private readonly session: Owner,
    private readonly state: ProcessState,
    private readonly scopes: Scopes,
    isHolding: boolean,
  ) {
    if (isHolding) this.held = [];
  }

  get isHolding(): boolean {
    return this.held !== undefined && this.holdsOutput;
  }

  /** Whether anything is done with the lines of the output, beyond passing its bytes on. */
  get isHeard(): boolean {
    const { build, logging } = this.session;
    return (
      this.held !== undefined || (build !== undefined && !(logging?.isConsoleOnly && logging.loggers.passesOutput))
    );
  }

  write(source: Source, chunk: Chunk): void {
    const { stream, data } = chunk;
    if (this.held) {
      const copy = { ...chunk, data: typeof data === 'string' ? data : Buffer.from(data) };
      this.hold(() => this.write(source, copy));
      if (!chunk.decoration) this.session.setup.keepWhileLoading(chunk);
      const isPrompt = this.state.terminal[stream].isTerminal && !chunk.decoration && !String(data).endsWith('\n');
      if ((this.heldSize += data.length) > MOST_HELD || isPrompt) this.session.begin();
      return;
    }
    if (this.isHeard && !chunk.decoration) {
      const writer = this.writerFor(source, chunk);
      this.chunkTime = now();
      const remote = this.remoteWriters.get(writer);
      if (remote) this.session.setup.sender?.write(remote, chunk, this.heldTime ?? this.chunkTime);
      batch(() => writer.write(chunk));
      this.chunkTime = undefined;
      if (writer.isDrawing && !(source instanceof ChildSource)) this.artist = writer;
    }
    // After the messages, from which a secret may have been learnt.
    if (this.passesOn) this.passOn(chunk);
  }

  /** The short way for a whole line, which is open unless something has to come first. */
  tryLine(run: Run | undefined, stream: StreamName, priority: Priority, line: string): boolean {
    const { build } = this.session;
    if (!build || this.held || this.passesOn || this.writers.get(run)?.isInMidLine(stream)) return false;
    const time = now();
    this.sendLine(run, line, priority, time);
    build.message(run, line, priority, time);
    return true;
  }

  /** Logs a line that comes from no writer. */
  line(run: Run | undefined, line: string, priority: Priority, time = this.heldTime ?? now()): void {
    this.sendLine(run, line, priority, time);
    this.at(time, () => this.message(run, line, priority, 'final'));
  }

  /** Gives the lines that `action` logs the time at which they were written. */
  at(time: number, action: () => void): void {
    const { heldTime } = this;
    this.heldTime = time;
    try {
      action();
    } finally {
      this.heldTime = heldTime;
    }
  }

  /** Logs a text that is whole. `print` shows it as the host would, for when no logger of ours does. */
  log(run: Run | undefined, priority: Priority, text: string | undefined, print: (isSilent: boolean) => void): void {
    if (this.held) {
      if (text !== undefined) this.session.setup.keepWhileLoading({ stream: 'stdout', priority, data: `${text}\n` });
      return this.hold(() => this.log(run, priority, text, print), text !== undefined);
    }
    const { build, logging } = this.session;
    const isSilent = logging?.loggers.settings.silent === true;
    // The host's printers decide on verbose and debug themselves.
    const isWanted = logging?.keepsHostOutput && (isShown(priority, logging.level) || isShown('info', logging.level));
    if (isWanted || (this.passesOn && !(build && logging?.keepsHostOutput) && text !== undefined)) {
      this.scopes.run('host', () => print(isSilent && !isWanted));
    }
    // The host's own line would have met the failed stream, and that ends plain gulp.
    else if (text === undefined && priority === 'info' && !isSilent && this.state.terminal.stdout.failure)
      this.scopes.run('host', () => print(false));
    if (text === undefined) return;
    const splitter = new LineSplitter((line) => this.line(run, line, priority));
    batch(() => splitter.write(text.endsWith('\n') ? text : `${text}\n`, priority));
  }

  /** Tells the reports something that somebody at the console has no need to be told. */
  note(run: Run | undefined, text: string): void {
    if (this.held) return this.hold(() => this.note(run, text));
    this.session.setup.sender?.note(this.current(run), text);
    this.message(run, text, 'info', 'drawn');
  }

  /** Writes output as it came. */
  passOn({ stream, data }: Chunk): void {
    const file = this.session.logging?.hostOutputFile;
    if (!file) return this.state.terminal[this.realStream(stream)].writeRaw(data);
    this.decoder ??= new OutputDecoder();
    file.write(typeof data === 'string' ? data : this.decoder.write(data));
  }

  /** Where text that was meant for `stream` can go without spoiling a document. */
  realStream(stream: StreamName): StreamName {
    return this.session.logging?.loggers.destinations.reservesStdout ? 'stderr' : stream;
  }

  /** Delivers what was held, to the build if there is one and else to the console. */
  release(): void {
    const { held = [] } = this;
    this.held = undefined;
    for (const { time, deliver } of held) this.at(time, deliver);
    this.state.signals.review();
  }

  /** Ends a source's unfinished lines. What a run's children have written by now is logged before the run's end. */
  flush(source: Source): void {
    if (this.held) return this.hold(() => this.flush(source));
    if (!(source instanceof ChildSource))
      for (const { owner, child } of this.children) if (owner === source) child.catchUp();
    const writer = this.writers.get(source);
    this.writers.delete(source);
    const remote = writer && this.remoteWriters.get(writer);
    if (remote) this.session.setup.sender?.endWriter(remote);
    writer?.end();
  }

  flushAll(): void {
    for (const source of [...this.writers.keys()]) this.flush(source);
  }

  private get passesOn(): boolean {
    const { build, logging } = this.session;
    return !build || !logging || logging.keepsHostOutput || logging.loggers.passesOutput;
  }

  /** The host's own chatter is not worth a signal handler. */
  private hold(deliver: () => void, isOutput = true): void {
    this.held?.push({ time: now(), deliver });
    if (!isOutput || this.holdsOutput) return;
    this.holdsOutput = true;
    this.state.signals.review();
  }

  /** The ids of an earlier build mean something else in this one. */
  private current(run: Run | undefined): Run | undefined {
    return run?.build === this.session.build ? run : undefined;
  }

  private sendLine(run: Run | undefined, message: string, priority: Priority, time: number): void {
    const { build, setup } = this.session;
    if (!build || !setup.sender) return;
    const { target, task } = this.current(run) ?? {};
    setup.sender.record('messageLogged', { project: build.project, time, target, task, message, priority });
  }

  private message(
    run: Run | undefined,
    line: string,
    priority: Priority,
    standing: Standing,
  ): (() => void) | undefined {
    const { build, logging } = this.session;
    const time = this.heldTime ?? this.chunkTime ?? now();
    return build && logging?.output(line, standing, () => build.message(run, line, priority, time));
  }

  /** A prompt redraws itself in the context of whichever task first read the keyboard, and tasks may share a picture. */
  private writerFor(source: Source, { stream, data }: Chunk): Writer {
    if (this.artist?.isDrawing && !(source instanceof ChildSource) && this.state.terminal[stream].isTerminal) {
      if (!source || source.result || MOVES_CURSOR.test(String(data)) || !String(data).endsWith('\n'))
        return this.artist;
    }
    return this.writers.get(source) ?? this.addWriter(source);
  }

  private addWriter(source: Source): Writer {
    const isChild = source instanceof ChildSource;
    const owner = (): Run | undefined => (isChild ? source.owner : source);
    const id = ++this.lastWriterId;
    const kind = isChild ? source.kind : 'own';
    const writer = new Writer({
      kind,
      terminal: this.state.terminal,
      timers: this.state.timers,
      recent: isChild ? [] : this.recent,
      line: (text, priority, standing) => this.message(owner(), text, priority, standing),
      catchUp: () => isChild && source.child.catchUp(),
      showsPictures: (stream) => this.showsPictures(stream),
      logsPrompts: () => !this.passesOn,
      unfinished: (stream, piece) =>
        this.session.setup.keeper?.unfinished({ ...piece, writer: `${id} ${stream}`, task: owner()?.task?.id }),
    });
    this.writers.set(source, writer);
    if (this.session.setup.sender) this.remoteWriters.set(writer, { id, kind, owner: () => this.current(owner()) });
    return writer;
  }

  private showsPictures(stream: StreamName): boolean {
    const loggers = this.session.logging?.loggers;
    if (this.session.setup.sender) return false;
    // A picture is not masked.
    return (
      loggers !== undefined &&
      !loggers.passesOutput &&
      !loggers.logger.needs.masks &&
      this.state.terminal[stream].isTerminal
    );
  }
}
