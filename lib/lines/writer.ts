import { isatty } from 'node:tty';
import type { Priority } from '../events/priority';
import { stripEscapes } from '../events/text';
import { OutputDecoder } from './decoder';
import type { LineSink, RecentLine, TerminalLines } from './terminal-lines';
import { LineSplitter } from './splitter';
import { type Chunk, defaultPriority, type StreamName } from '../events/chunk';

export interface WriterOptions extends LineSink {
  readonly kind: 'own' | 'child' | 'synchronous child';
  /** The lines that this writer's displays may move up to. */
  readonly recent: RecentLine[];
  /** Delivers what has been written and not read yet. */
  catchUp(): void;
  /** Whether prompts and progress displays are ours to show on a terminal. */
  showsDisplays(): boolean;
  /** Whether a prompt that cannot be shown has to be logged before its line ends. */
  logsPrompts(): boolean;
  /** Hears what is written after the last line end. `isNew` tells that the line before it has ended. */
  unfinished(stream: StreamName, text: string, priority: Priority, isNew: boolean): void;
}

const MOVES_UP = /\x1b\[\d*[AF]/;
const PROMPT_END = /[:?>)\]] {0,2}$/;
const PROMPT_MS = 300;
// A child's line is often cut by the size of a read. Its rest is waited for this long before the start is shown.
const CUT_MS = 20;
const LONGEST_CUT = 64 * 1024;

/** Turns what one task or one child writes, to either stream, into lines. */
export class Writer {
  private readonly decoders: Partial<Record<StreamName, OutputDecoder>> = {};
  private readonly splitters: Partial<Record<StreamName, LineSplitter>> = {};
  /** For the streams that are a terminal, which share its cursor; and for a display that is sent down a pipe. */
  private readonly terminalLines: Partial<Record<StreamName | 'terminal', TerminalLines>> = {};
  /** The start of a child's line, whose rest may come with the next read. */
  private readonly cut = new Map<StreamName, { text: string; readonly priority: Priority }>();
  private canBeAnswered?: boolean;
  private cancelTimer?: () => void;

  constructor(private readonly options: WriterOptions) {}

  get isDrawing(): boolean {
    return this.terminalLines.terminal?.isDrawing === true;
  }

  isInMidLine(stream: StreamName): boolean {
    const lines = this.terminalLines[this.options.terminal[stream].isTerminal ? 'terminal' : stream];
    return this.splitters[stream]?.isInMidLine === true || lines?.isIdle === false;
  }

  write({ stream, data, priority, isStatement }: Chunk): void {
    const text = typeof data === 'string' ? data : this.decoder(stream).write(data);
    if (this.options.terminal[stream].isTerminal) this.toTerminal(stream, text, priority, isStatement);
    else this.toPipe(stream, text, priority, isStatement);
  }

  /** Ends the unfinished lines. */
  end(): void {
    for (const stream of ['stdout', 'stderr'] as const) {
      const data = this.decoders[stream]?.end();
      if (data) this.write({ stream, data, priority: defaultPriority(stream) });
    }
    this.stopTimer();
    this.showCut();
    this.endLine('stdout');
    this.endLine('stderr');
    for (const lines of Object.values(this.terminalLines)) lines.end();
  }

  private toTerminal(stream: StreamName, text: string, priority: Priority, isStatement?: boolean): void {
    if (this.options.kind === 'own') return this.draw(stream, text, priority, isStatement);
    const end = this.isDrawing ? text.length : text.lastIndexOf('\n') + 1;
    const cut = this.cut.get(stream) ?? { text: '', priority };
    this.cut.delete(stream);
    if (end > 0) {
      this.draw(stream, cut.text + text.slice(0, end), priority);
      cut.text = '';
    }
    if ((cut.text += text.slice(end)) !== '') this.cut.set(stream, cut);
    if (cut.text.length > LONGEST_CUT) this.showCut();
    if (end > 0) this.stopTimer();
    if (this.cut.size > 0) this.startTimer(CUT_MS, () => this.showPrompt());
  }

  private showPrompt(): void {
    this.options.catchUp();
    // A further line has come, and its own wait has begun.
    if (this.cancelTimer) return;
    this.showCut();
    this.linesOf('terminal').markAsPrompt();
  }

  private showCut(): void {
    for (const [stream, { text, priority }] of this.cut) this.draw(stream, text, priority);
    this.cut.clear();
  }

  private draw(stream: StreamName, text: string, priority: Priority, isStatement?: boolean): void {
    const on = this.options.showsDisplays() ? this.options.terminal[stream] : undefined;
    this.linesOf('terminal').write(text, priority, on, isStatement);
  }

  private toPipe(stream: StreamName, text: string, priority: Priority, isStatement?: boolean): void {
    const splitter = (this.splitters[stream] ??= new LineSplitter((line, given) =>
      this.options.line(line, given, 'final'),
    ));
    if (this.terminalLines[stream]?.isIdle === false || (text.includes('\x1b') && MOVES_UP.test(text))) {
      if (splitter.isInMidLine) this.options.unfinished(stream, '', priority, true);
      return this.linesOf(stream).write(splitter.take() + text, priority, undefined, isStatement);
    }
    const wasInMidLine = splitter.isInMidLine;
    splitter.write(text, priority);
    if (!wasInMidLine && !splitter.isInMidLine) return;
    const end = text.lastIndexOf('\n') + 1;
    this.options.unfinished(stream, text.slice(end), priority, end > 0);
    this.stopTimer();
    if (!splitter.isInMidLine || splitter.isRedrawn || !this.options.logsPrompts()) return;
    this.canBeAnswered ??= this.options.kind === 'synchronous child' || isatty(0);
    if (this.canBeAnswered && PROMPT_END.test(stripEscapes(text.slice(-64))))
      this.startTimer(PROMPT_MS, () => this.endLine(stream));
  }

  private endLine(stream: StreamName): void {
    if (!this.splitters[stream]?.isInMidLine) return;
    this.splitters[stream].flush();
    this.options.unfinished(stream, '', 'info', true);
  }

  private startTimer(milliseconds: number, action: () => void): void {
    this.cancelTimer ??= this.options.timers.later(milliseconds, () => {
      this.cancelTimer = undefined;
      action();
    });
  }

  private stopTimer(): void {
    this.cancelTimer?.();
    this.cancelTimer = undefined;
  }

  private decoder(stream: StreamName): OutputDecoder {
    return (this.decoders[stream] ??= new OutputDecoder());
  }

  private linesOf(place: StreamName | 'terminal'): TerminalLines {
    const known = this.terminalLines[place];
    if (known) return known;
    const { TerminalLines } = require('./terminal-lines') as typeof import('./terminal-lines');
    return (this.terminalLines[place] = new TerminalLines(
      this.options,
      place === 'terminal' ? this.options.recent : [],
    ));
  }
}
