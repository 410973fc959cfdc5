import { isGitLabMarker } from '../../events/ci-commands';
import type { Priority } from '../../events/priority';
import type { Standing } from '../../events/standing';
import type { Figure, RealStream, Screen, Size, Terminal } from '../../console/terminal';
import { now } from '../../system/clock';
import type { Timers } from '../../system/timers';
import { Canvas, type Line } from './canvas';

export interface Audience {
  readonly terminal: Terminal;
  readonly timers: Timers;
  /** Returns what takes the line back, if that can be done. */
  line(text: string, priority: Priority, standing: Standing): (() => void) | undefined;
}

/** A line that a picture could still reach, and the console's write for it, by that write's number. */
export interface Recent extends Line {
  readonly printed: string;
  readonly before: number;
  readonly after: number;
  readonly retract?: () => void;
}

// Anything but colours, links, and the erase to the end of the line that goes with colours.
const DRAWS = /\r(?!\n)|\x08|\x1b(?:\[(?!0?K)[0-?]*[ -/]*[@-ln-~]|[78cM])/;
const UNFINISHED_CODE = /\x1b(?:\[[0-?]*[ -/]*|\][^\x07\x1b]*|[()])?$/;
const LONGEST_CODE = 256;

/** An unfinished line that has stood this long may have had an answer typed behind it, so it is left as it is. */
const YOUNG_MS = 100;
const LONGEST_YOUNG = 4096;
const REST_MS = 1000;
/** A picture of several rows may be redrawn only now and then. */
const LONG_REST_MS = 5000;
const MOST_RECENT = 200;
const NO_SCREEN: Size = { columns: 8 * 1024 * 1024, rows: 100 };

export function draws(text: string): boolean {
  return DRAWS.test(text);
}

/**
 * Turns one writer's output to a terminal into lines. Plain lines go to the loggers. Whatever draws goes to the terminal
 * as it is, and to the loggers when it is done.
 */
export class TerminalLines {
  private canvas?: Canvas;
  private figure?: Figure;
  /** The text on the canvas, while that is no more than the start of a plain line. */
  private young?: { text: string; since: number };
  private unfinishedCode = '';
  /** The last write ended a line, and was not the console's. */
  private hasEndedLine = false;
  private lastRedraw = 0;
  private isCheckDue = false;

  /** `recent` is shared by the writers that may draw on each other's pictures. */
  constructor(
    private readonly audience: Audience,
    private readonly recent: Recent[],
  ) {}

  private get screen(): Screen {
    return this.audience.terminal.screen;
  }

  get isIdle(): boolean {
    return this.canvas === undefined;
  }

  get isDrawing(): boolean {
    return this.canvas !== undefined && (this.canvas.redraws > 0 || this.canvas.hidesCursor);
  }

  /** `on` is absent if nothing is to be shown. */
  write(given: string, priority: Priority, on: RealStream | undefined, isStatement = false): void {
    let text = this.unfinishedCode + given;
    this.unfinishedCode = UNFINISHED_CODE.exec(text.slice(-LONGEST_CODE))?.[0] ?? '';
    text = text.slice(0, text.length - this.unfinishedCode.length);
    if (isStatement && this.canvas && !draws(text) && this.standsAside(this.canvas, text)) {
      return void this.emitPlain(text, priority, 'final');
    }
    if (this.canvas && this.hasRested(this.canvas)) this.finish();
    if (this.canvas && !this.isDrawing) text = this.continueLine(text, priority, on);
    if (!this.canvas) text = this.emitPlain(text, priority, isStatement ? 'final' : 'tentative');
    if (text !== '') this.draw(text, priority, on);
    this.hasEndedLine = !isStatement && text.endsWith('\n');
  }

  /** The unfinished line has been waiting already, and may be a prompt. */
  age(): void {
    if (this.young) this.young.since = 0;
  }

  /** The writer has ended. */
  end(): void {
    this.recent.length = 0;
    if (this.young && now() - this.young.since < YOUNG_MS) this.withdraw();
    this.finish();
  }

  /** A line of the console goes above a picture, which would otherwise erase it. */
  private standsAside(canvas: Canvas, text: string): boolean {
    // Rows that have just been emptied may be about to be filled by the console.
    const isDone = canvas.isBelowAll && (canvas.isOnLastRow || this.hasEndedLine);
    if (isDone && !(canvas.hidesCursor && canvas.hasMovedUp)) {
      this.finish();
      return true;
    }
    return canvas.isOnLastRow && canvas.redraws > 0 && text !== '\n' && (canvas.hidesCursor || !canvas.hasOneRow);
  }

  /** Adds to an unfinished plain line. Returns the text that is still to be dealt with. */
  private continueLine(text: string, priority: Priority, on: RealStream | undefined): string {
    const end = text.indexOf('\n') + 1;
    if (end === 0 || draws(text.slice(0, end))) return text;
    const { young } = this;
    if (young && (!on || now() - young.since < YOUNG_MS)) {
      this.withdraw();
      this.canvas = undefined;
      return young.text + text;
    }
    this.draw(text.slice(0, end), priority, on);
    this.finish();
    return text.slice(end);
  }

  /** Logs the whole lines before the first code that draws. Returns the rest. */
  private emitPlain(text: string, priority: Priority, standing: Standing): string {
    let start = 0;
    for (let end; (end = text.indexOf('\n', start)) !== -1; start = end + 1) {
      const line = text.slice(start, text[end - 1] === '\r' ? Math.max(start, end - 1) : end);
      if (draws(line) && !isGitLabMarker(line)) break;
      this.emit({ text: line, priority }, standing);
    }
    return text.slice(start);
  }

  private emit(line: Line, standing: Standing): void {
    const before = this.screen.writes;
    if (standing === 'drawn') Object.assign(this.screen, { lastText: `${line.text}\n`, writes: before + 1 });
    const retract = this.audience.line(line.text, line.priority, standing);
    const after = this.screen.writes;
    this.recent.push({ ...line, before, after, retract, printed: after === before ? '' : this.screen.lastText });
    if (this.recent.length > 2 * MOST_RECENT) this.recent.splice(0, MOST_RECENT);
  }

  private draw(text: string, priority: Priority, on: RealStream | undefined): void {
    const { columns, rows } = on?.size ?? NO_SCREEN;
    const size = { columns: columns || 80, rows: rows || 24 };
    if (!this.canvas) this.young = { text: '', since: now() };
    const canvas = (this.canvas ??= new Canvas(size, () => this.reclaim()));
    canvas.size = size;
    if (on) this.show(canvas, on);

    const { redraws } = canvas;
    const safe = canvas.write(text, priority);
    on?.draw(safe);
    if (canvas.redraws > redraws) this.lastRedraw = now();
    if (this.young && (draws(text) || (this.young.text += text).length > LONGEST_YOUNG || canvas.finished.length > 0)) {
      this.young = undefined;
    }
    this.emitFinished(canvas, on !== undefined);
    this.checkLater();
  }

  /** One figure stands on the terminal at a time. Another's comes back when its writer next draws. */
  private show(canvas: Canvas, on: RealStream): void {
    // Lines that wait in a batch go first, while the canvas still matches the terminal.
    on.draw('');
    const shown = this.screen.figure;
    if (shown && shown === this.figure) return;
    shown?.on.draw(shown.erase());
    if (!canvas.isBelowAll || !canvas.hasOneRow) on.draw(canvas.paint());
    this.screen.figure = this.figure = { on, erase: () => canvas.erase(), paint: () => canvas.paint() };
  }

  private withdraw(): void {
    if (this.screen.figure && this.screen.figure === this.figure) {
      this.screen.figure.on.draw(this.screen.figure.erase());
      this.screen.figure = undefined;
    }
  }

  /** Only a line that stands last on the terminal, and that came in one write, can be erased there. */
  private reclaim(): Recent | undefined {
    const line = this.recent.pop();
    line?.retract?.();
    if (!line || line.after !== this.screen.writes || line.after > line.before + 1)
      return line && { ...line, printed: '' };
    this.screen.writes = line.before;
    return line;
  }

  private hasRested(canvas: Canvas): boolean {
    const rest = canvas.hasMovedUp && this.figure ? LONG_REST_MS : REST_MS;
    return canvas.isBelowAll && !(canvas.hidesCursor && this.figure) && now() - this.lastRedraw >= rest;
  }

  private checkLater(): void {
    if (this.isCheckDue || !this.canvas?.isBelowAll) return;
    this.isCheckDue = true;
    this.audience.timers.later(REST_MS, () => {
      this.isCheckDue = false;
      if (this.canvas && this.hasRested(this.canvas)) this.finish();
      this.checkLater();
    });
  }

  private finish(): void {
    const { canvas, figure } = this;
    if (!canvas) return;
    const isShown = figure !== undefined && figure === this.screen.figure;
    const rest = canvas.finish();
    if (isShown) {
      figure.on.draw(rest);
      this.screen.figure = undefined;
    }
    this.canvas = this.figure = this.young = undefined;
    this.emitFinished(canvas, isShown);
  }

  private emitFinished(canvas: Canvas, isShown: boolean): void {
    for (const line of canvas.finished.splice(0)) this.emit(line, isShown ? 'drawn' : 'final');
  }
}
