import { batch } from '../events/batch';
import type { Chunk, StreamName } from '../events/chunk';
import type { LineKind } from '../events/line-kind';
import type { Priority } from '../events/priority';
import type { RecentLine } from '../lines/terminal-lines';
import { Writer } from '../lines/writer';
import type { ProcessState } from '../process/process-state';
import type { Keeper } from '../recovery/keeper';
import type { Logging } from '../reporting/logging';
import type { Build } from './build';
import { ChildSource, type Source } from './child-source';
import type { ParentLink, RemoteWriter } from './parent-link';
import type { Run } from './run';

export interface WritersSession {
  readonly build?: Build;
  readonly logging?: Logging;
  readonly setup: { readonly sender?: ParentLink; readonly keeper?: Keeper };
}

interface Listener {
  line(run: Run | undefined, text: string, priority: Priority, kind: LineKind): (() => void) | undefined;
  logsPrompts(): boolean;
}

const MOVES_CURSOR = /[\r\b]|\x1b(?!\[[\d;]*m)/;

/** One writer for each source, so that each source's unfinished line is kept apart from all others. */
export class Writers {
  private readonly writers = new Map<Source, Writer>();
  /** Empty unless this is a sub-build. */
  private readonly remotes = new WeakMap<Writer, RemoteWriter>();
  private readonly recent: RecentLine[] = [];
  /** The last of the process's own writers to have drawn on the terminal. */
  private lastToDraw?: Writer;
  private lastId = 0;

  constructor(
    private readonly session: WritersSession,
    private readonly state: ProcessState,
    private readonly listener: Listener,
  ) {}

  get sources(): Source[] {
    return [...this.writers.keys()];
  }

  isInMidLine(source: Source, stream: StreamName): boolean {
    return this.writers.get(source)?.isInMidLine(stream) === true;
  }

  write(source: Source, chunk: Chunk, time: number): void {
    const writer = this.writerFor(source, chunk);
    const remote = this.remotes.get(writer);
    if (remote) this.session.setup.sender?.write(remote, chunk, time);
    batch(() => writer.write(chunk));
    if (writer.isDrawing && !(source instanceof ChildSource)) this.lastToDraw = writer;
  }

  /** Ends a source's unfinished lines. */
  end(source: Source): void {
    const writer = this.writers.get(source);
    this.writers.delete(source);
    const remote = writer && this.remotes.get(writer);
    if (remote) this.session.setup.sender?.endWriter(remote);
    writer?.end();
  }

  /** A prompt redraws itself in the context of whichever task first read the keyboard, and tasks may share a display. */
  private writerFor(source: Source, { stream, data }: Chunk): Writer {
    if (this.lastToDraw?.isDrawing && !(source instanceof ChildSource) && this.state.terminal[stream].isTerminal) {
      if (!source || source.result || MOVES_CURSOR.test(String(data)) || !String(data).endsWith('\n'))
        return this.lastToDraw;
    }
    return this.writers.get(source) ?? this.add(source);
  }

  private add(source: Source): Writer {
    const { session, listener } = this;
    const isChild = source instanceof ChildSource;
    const owner = (): Run | undefined => (isChild ? source.owner : source);
    const id = ++this.lastId;
    const kind = isChild ? source.kind : 'own';
    const writer = new Writer({
      kind,
      terminal: this.state.terminal,
      timers: this.state.timers,
      recent: isChild ? [] : this.recent,
      line: (text, priority, lineKind) => listener.line(owner(), text, priority, lineKind),
      catchUp: () => isChild && source.child.catchUp(),
      showsDisplays: () => this.showsDisplays,
      logsPrompts: listener.logsPrompts,
      unfinished: (stream, text, priority, isNew) =>
        session.setup.keeper?.unfinished({ text, priority, isNew, writer: `${id} ${stream}`, task: owner()?.task?.id }),
    });
    this.writers.set(source, writer);
    if (session.setup.sender) this.remotes.set(writer, { id, kind, owner: () => runIn(session.build, owner()) });
    return writer;
  }

  /** Not under a logger that masks secrets, since a display goes to the screen as it is. */
  private get showsDisplays(): boolean {
    const loggers = this.session.logging?.loggers;
    return !this.session.setup.sender && loggers !== undefined && !loggers.passesOutput && !loggers.logger.needs.masks;
  }
}

/** The ids of an earlier build mean something else in this one. */
export function runIn(build: Build | undefined, run: Run | undefined): Run | undefined {
  return run?.build === build ? run : undefined;
}
