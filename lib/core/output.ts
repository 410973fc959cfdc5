import { StringDecoder } from 'node:string_decoder';
import { batch } from '../events/batch';
import { isShown, type Priority } from '../events/priority';
import { LineSplitter } from '../capture/lines';
import type { Chunk, StreamName } from '../capture/sink';
import { terminal } from '../capture/terminal';
import type { Logging } from '../wiring/logging';
import type { Build } from './build';
import type { Run } from './run';
import { scope } from './scope';

/** What the output needs to know of its session. */
interface Stage {
  readonly build?: Build;
  readonly logging?: Logging;
  begin(): unknown;
}

/** Who wrote: a run, one stream of a child process, or code outside any task. */
type Writer = object | undefined;

const MOST_HELD = 4 * 1024 * 1024;

/** Turns a session's output into messages, with each writer's unfinished line kept apart from all others. */
export class SessionOutput {
  private readonly splitters: Record<StreamName, Map<Writer, LineSplitter>> = { stdout: new Map(), stderr: new Map() };
  private readonly decoder = new StringDecoder('utf8');
  /** While the gulpfile loads, `configure()` may still choose the logger, so output waits. */
  private held?: { readonly time: number; readonly deliver: () => void }[];
  private heldSize = 0;
  private time = 0;
  private heldTime?: number;

  constructor(
    private readonly stage: Stage,
    isHolding: boolean,
  ) {
    if (isHolding) this.held = [];
  }

  write(writer: Writer, owner: Run | undefined, chunk: Chunk): void {
    const { stream, data, priority } = chunk;
    if (this.held) {
      const copy = { ...chunk, data: typeof data === 'string' ? data : Buffer.from(data) };
      this.hold(() => this.write(writer, owner, copy));
      const isPrompt = process[stream].isTTY && !chunk.decoration && !String(data).endsWith('\n');
      if ((this.heldSize += data.length) > MOST_HELD || isPrompt) this.stage.begin();
      return;
    }
    const { build, logging } = this.stage;
    if (!build || logging?.keepsHostOutput) this.passOn(chunk);
    if (!build || chunk.decoration) return;

    const splitter = this.splitters[stream].get(writer) ?? this.addSplitter(writer, owner, stream);
    this.time = this.heldTime ?? Date.now();
    batch(() => splitter.write(data, priority));
    if (process[stream].isTTY && (!logging?.keepsHostOutput || logging.hostOutputFile)) {
      terminal[stream].showUnfinished(splitter, splitter.unfinished);
    }
  }

  /** The short way for a whole line, which is open unless something has to come first. */
  tryLine(owner: Run | undefined, stream: StreamName, priority: Priority, line: string): boolean {
    const { build, logging } = this.stage;
    if (!build || this.held || logging?.keepsHostOutput || this.splitters[stream].get(owner)?.isInMidLine) return false;
    build.message(owner, line, priority, Date.now());
    return true;
  }

  /** Logs a text that is whole. `print` shows it as plain gulp would, for when no logger of ours does. */
  log(owner: Run | undefined, priority: Priority, text: string | undefined, print: () => void): void {
    if (this.held) return this.hold(() => this.log(owner, priority, text, print));
    const { build, logging } = this.stage;
    // gulp's printers decide on verbose and debug themselves.
    const isWanted = logging?.keepsHostOutput && (isShown(priority, logging.level) || isShown('info', logging.level));
    if (isWanted || (!build && text !== undefined)) scope.run('gulp', print);
    if (!build || text === undefined) return;
    const time = this.heldTime ?? Date.now();
    const splitter = new LineSplitter((line) => build.message(owner, line, priority, time));
    batch(() => splitter.write(text.endsWith('\n') ? text : `${text}\n`, priority));
  }

  /** Writes output as it came. */
  passOn({ stream, data }: Chunk): void {
    const { logging } = this.stage;
    if (logging?.hostOutputFile)
      logging.hostOutputFile.write(typeof data === 'string' ? data : this.decoder.write(data));
    else terminal[this.realStream(stream)].writeRaw(data);
  }

  /** Where text that was meant for `stream` can go without spoiling a document. */
  realStream(stream: StreamName): StreamName {
    return this.stage.logging?.reservesStdout ? 'stderr' : stream;
  }

  /** Delivers what was held, to the build if there is one and else to the console. */
  release(): void {
    const { held = [] } = this;
    this.held = undefined;
    for (const { time, deliver } of held) {
      this.heldTime = time;
      deliver();
    }
    this.heldTime = undefined;
  }

  /** Ends a writer's unfinished lines. */
  flush(writer: Writer): void {
    if (this.held) return this.hold(() => this.flush(writer));
    this.time = this.heldTime ?? Date.now();
    for (const stream of ['stdout', 'stderr'] as const) {
      const splitter = this.splitters[stream].get(writer);
      if (!splitter) continue;
      this.splitters[stream].delete(writer);
      terminal[stream].showUnfinished(splitter, '');
      splitter.flush();
    }
  }

  flushAll(): void {
    for (const writer of [...this.splitters.stdout.keys(), ...this.splitters.stderr.keys()]) this.flush(writer);
  }

  private hold(deliver: () => void): void {
    this.held?.push({ time: Date.now(), deliver });
  }

  private addSplitter(writer: Writer, owner: Run | undefined, stream: StreamName): LineSplitter {
    const splitter = new LineSplitter((line, priority) => this.stage.build?.message(owner, line, priority, this.time));
    this.splitters[stream].set(writer, splitter);
    return splitter;
  }
}
