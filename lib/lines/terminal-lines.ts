import type { RealStream, Size } from '../console/real-stream';
import type { Screen } from '../console/screen';
import type { Terminal } from '../console/terminal';
import { isGitLabMarker } from '../events/ci-commands';
import type { LineKind } from '../events/line-kind';
import type { Priority } from '../events/priority';
import { now } from '../system/clock';
import type { Timers } from '../system/timers';
import { Display, type Line } from './display';

export interface LineSink {
  readonly terminal: Terminal;
  readonly timers: Timers;
  /** Returns what takes the line back, if that can be done. */
  line(text: string, priority: Priority, kind: LineKind): (() => void) | undefined;
}

/** A line that a display could still move up to, with the screen's count of writes before and after it. */
export interface RecentLine extends Line {
  readonly printed: string;
  readonly before: number;
  readonly after: number;
  readonly retract?: () => void;
}

// Anything but colours, links, and the erase to the end of the line that goes with colours.
const MOVES_CURSOR = /\r(?!\n)|\x08|\x1b(?:\[(?!0?K)[0-?]*[ -/]*[@-ln-~]|[78cM])/;
const UNFINISHED_CODE = /\x1b(?:\[[0-?]*[ -/]*|\][^\x07\x1b]*|[()])?$/;
const LONGEST_CODE = 256;

/** An unfinished line that has stood this long may have had an answer typed behind it, so it is left as it is. */
const PROMPT_MS = 100;
const LONGEST_START = 4096;
const IDLE_MS = 1000;
/** A display of several rows may be redrawn only now and then. */
const LONG_IDLE_MS = 5000;
const MOST_RECENT = 200;
const NO_SCREEN: Size = { columns: 8 * 1024 * 1024, rows: 100 };

/**
 * Turns one writer's output to a terminal into lines. Plain lines go to the loggers. Output that moves the cursor, or
 * leaves it in mid-line, goes straight to the screen, and the loggers get its text as it last stood.
 */
export class TerminalLines {
  private readonly screen: Screen;
  private display?: Display;
  /** The display's text, while that is no more than the start of a plain line. */
  private lineStart?: { text: string; since: number };
  private unfinishedCode = '';
  /** The last write ended a line, and was not the console's. */
  private hasEndedLine = false;
  private lastRedraw = 0;
  private isCheckDue = false;

  /** `recent` is shared by the writers that may draw on each other's displays. */
  constructor(
    private readonly sink: LineSink,
    private readonly recent: RecentLine[],
  ) {
    this.screen = sink.terminal.screen;
  }

  get isIdle(): boolean {
    return this.display === undefined;
  }

  get isDrawing(): boolean {
    return this.display !== undefined && (this.display.redraws > 0 || this.display.hidesCursor);
  }

  /** `on` is absent if nothing is to be shown. */
  write(given: string, priority: Priority, on: RealStream | undefined, isStatement = false): void {
    let text = this.unfinishedCode + given;
    this.unfinishedCode = UNFINISHED_CODE.exec(text.slice(-LONGEST_CODE))?.[0] ?? '';
    text = text.slice(0, text.length - this.unfinishedCode.length);
    if (isStatement && this.display && !MOVES_CURSOR.test(text) && this.makeWay(this.display, text)) {
      return void this.emitPlain(text, priority, 'final');
    }
    this.finishIfDone();
    if (this.display && !this.isDrawing) text = this.continueLine(text, priority, on);
    if (!this.display) text = this.emitPlain(text, priority, isStatement ? 'final' : 'tentative');
    if (text !== '') this.draw(text, priority, on);
    this.hasEndedLine = !isStatement && text.endsWith('\n');
  }

  /** The unfinished line has been waiting already, and may be a prompt. */
  markAsPrompt(): void {
    if (this.lineStart) this.lineStart.since = 0;
  }

  /** The writer has ended. */
  end(): void {
    this.recent.length = 0;
    if (this.lineStart && now() - this.lineStart.since < PROMPT_MS) this.leaveScreen(this.display?.erase());
    this.finish();
  }

  /** Tells whether a line of the console is no part of the display, which would otherwise erase it. */
  private makeWay(display: Display, text: string): boolean {
    // Rows that have just been emptied may be about to be filled by the console.
    const isDone = display.isBelowAll && (display.isOnLastRow || this.hasEndedLine);
    if (isDone && !(display.hidesCursor && display.hasMovedUp)) {
      this.finish();
      return true;
    }
    return display.isOnLastRow && display.redraws > 0 && text !== '\n' && (display.hidesCursor || !display.hasOneRow);
  }

  /** Adds to an unfinished plain line. Returns the text that is still to be dealt with. */
  private continueLine(text: string, priority: Priority, on: RealStream | undefined): string {
    const end = text.indexOf('\n') + 1;
    if (end === 0 || MOVES_CURSOR.test(text.slice(0, end))) return text;
    const { lineStart } = this;
    if (lineStart && (!on || now() - lineStart.since < PROMPT_MS)) {
      this.leaveScreen(this.display?.erase());
      this.display = this.lineStart = undefined;
      return lineStart.text + text;
    }
    this.draw(text.slice(0, end), priority, on);
    this.finish();
    return text.slice(end);
  }

  /** Logs the whole lines before the first code that moves the cursor. Returns the rest. */
  private emitPlain(text: string, priority: Priority, kind: LineKind): string {
    let start = 0;
    for (let end; (end = text.indexOf('\n', start)) !== -1; start = end + 1) {
      const line = text.slice(start, text[end - 1] === '\r' ? Math.max(start, end - 1) : end);
      if (MOVES_CURSOR.test(line) && !isGitLabMarker(line)) break;
      this.emit({ text: line, priority }, kind);
    }
    return text.slice(start);
  }

  private emit({ text, priority }: Line, kind: LineKind): void {
    const { screen, recent } = this;
    const before = screen.writes;
    if (kind === 'on screen') screen.noteWrite(`${text}\n`);
    const retract = this.sink.line(text, priority, kind);
    const printed = screen.writes === before ? '' : screen.lastText;
    if (recent.push({ text, priority, before, after: screen.writes, retract, printed }) > 2 * MOST_RECENT)
      recent.splice(0, MOST_RECENT);
  }

  /** Only a line that stands last on the terminal, and that came in one write, can be erased there. */
  private takeBackLine(): RecentLine | undefined {
    const line = this.recent.pop();
    line?.retract?.();
    if (line?.after !== this.screen.writes || line.after > line.before + 1) return line && { ...line, printed: '' };
    this.screen.writes = line.before;
    return line;
  }

  private draw(text: string, priority: Priority, on: RealStream | undefined): void {
    const { columns, rows } = on?.size ?? NO_SCREEN;
    const size = { columns: columns || 80, rows: rows || 24 };
    if (!this.display) this.lineStart = { text: '', since: now() };
    const display = (this.display ??= new Display(size, () => this.takeBackLine()));
    display.size = size;
    if (on) this.show(display, on);

    const { redraws, finished } = display;
    const codes = display.write(text, priority);
    on?.draw(codes);
    if (display.redraws > redraws) this.lastRedraw = now();
    const { lineStart } = this;
    if (lineStart && (MOVES_CURSOR.test(text) || (lineStart.text += text).length > LONGEST_START || finished[0]))
      this.lineStart = undefined;
    for (const line of finished.splice(0)) this.emit(line, on ? 'on screen' : 'final');
    this.checkLater();
  }

  /** One display stands on the terminal at a time. Another's comes back when its writer next draws. */
  private show(display: Display, on: RealStream): void {
    // Lines that wait in a batch go first, while the display still matches the terminal.
    on.draw('');
    const other = this.screen.display;
    if (other === display) return;
    other?.on?.draw(other.erase());
    if (!display.isBelowAll || !display.hasOneRow) on.draw(display.paint());
    [this.screen.display, display.on] = [display, on];
  }

  /** Returns whether the display stood there. */
  private leaveScreen(codes = ''): boolean {
    if (!this.display || this.screen.display !== this.display) return false;
    this.display.on?.draw(codes);
    this.screen.display = undefined;
    return true;
  }

  private checkLater(): void {
    if (this.isCheckDue || !this.display?.isBelowAll) return;
    this.isCheckDue = true;
    this.sink.timers.later(IDLE_MS, () => {
      this.isCheckDue = false;
      this.finishIfDone();
      this.checkLater();
    });
  }

  private finishIfDone(): void {
    const { display } = this;
    if (!display?.isBelowAll || (display.hidesCursor && display.on)) return;
    if (now() - this.lastRedraw >= (display.hasMovedUp && display.on ? LONG_IDLE_MS : IDLE_MS)) this.finish();
  }

  private finish(): void {
    const { display } = this;
    const kind = this.leaveScreen(display?.finish()) ? 'on screen' : 'final';
    this.display = this.lineStart = undefined;
    for (const line of display?.finished ?? []) this.emit(line, kind);
  }
}
