import type { Priority } from '../../events/priority';
import { stripEscapes } from '../../events/text';
import type { Size } from '../../console/terminal';
import { Pen, styleCode } from './pen';
import { Row, widthOf } from './row';

export interface Line {
  readonly text: string;
  readonly priority: Priority;
}

/** Gives up the line above the canvas, with the text that stands for it on the terminal. */
export type Reclaim = () => (Line & { readonly printed: string }) | undefined;

const TOKEN =
  /\x1b\[([0-?]*)[ -/]*([@-~])|\x1b\][^\x07\x1b]*(?:\x07|\x1b\\)|\x1b[()].|\x1b[^[\]()]|([^\0-\x1f\x7f]+)|[^]/g;
const FARTHEST_MOVE = 10_000;
const LONGEST_LINE = 8 * 1024 * 1024;

const move = (count: number, letter: string): string => (count > 0 ? `\x1b[${count}${letter}` : '');

/**
 * The rows of a terminal on which somebody draws. It tells what they hold, and passes each code on in a form that
 * reaches no line above them.
 */
export class Canvas {
  /** The lines that can no longer change, for the caller to take. */
  finished: Line[] = [];
  /** How many codes have moved the cursor back or erased something. */
  redraws = 0;
  hasMovedUp = false;
  hidesCursor = false;
  /** A full-screen program has the terminal, and leaves nothing behind. */
  isFullScreen = false;
  private rows = [new Row()];
  private x = 0;
  private y = 0;
  private saved?: { readonly row: Row; readonly x: number };
  /** The first row is the top of the screen, so absolute positions have a meaning. */
  private isAtTop = false;
  private wrapsLines = true;
  /** The start of a line that has scrolled out of reach while its end has not. */
  private carried = '';
  private readonly pen = new Pen();
  private priority: Priority = 'info';

  constructor(
    public size: Size,
    private readonly reclaim: Reclaim = () => undefined,
  ) {}

  get isOnLastRow(): boolean {
    return this.y === this.rows.length - 1;
  }

  get hasOneRow(): boolean {
    return this.rows.length === 1 && this.carried === '';
  }

  /** The cursor is where the next line would start. */
  get isBelowAll(): boolean {
    return this.x === 0 && !this.isFullScreen && this.rows.slice(this.y).every((row) => row.isBlank);
  }

  /** Returns what the real terminal is to get. */
  write(text: string, priority: Priority): string {
    this.priority = priority;
    let safe = '';
    for (const [token, parameters = '', letter, printable] of text.matchAll(TOKEN)) {
      if (parameters.startsWith('?')) this.setModes(parameters, letter);
      else if (this.isFullScreen) this.redraws++;
      else if (printable) this.print(printable);
      else {
        safe += (letter ? this.command(letter, parameters) : this.control(token)) ?? token;
        continue;
      }
      safe += token;
    }
    return safe;
  }

  erase(): string {
    return this.isFullScreen ? '' : `${styleCode('')}\r${move(this.y, 'A')}\x1b[J`;
  }

  paint(): string {
    if (this.isFullScreen) return '';
    const text = this.rows.map((row) => row.text()).join('\r\n');
    return `${text}${move(this.rows.length - 1 - this.y, 'A')}\r${move(this.x, 'C')}${styleCode(this.pen.style)}`;
  }

  /** Finishes all lines. Returns what takes the real cursor below them. */
  finish(): string {
    const last = this.rows.findLastIndex((row) => !row.isBlank);
    const count = Math.max(last + 1, this.y);
    const rest = count > this.y ? `${move(last - this.y, 'B')}\r\n` : this.x > 0 ? '\r' : '';
    this.giveUp(count);
    if (this.carried !== '') this.finishLine('', this.priority);
    [this.rows, this.x, this.y, this.saved] = [[new Row()], 0, 0, undefined];
    return this.isFullScreen ? '' : rest;
  }

  private get row(): Row {
    return this.rows[this.y] as Row;
  }

  private print(text: string): void {
    for (const character of text) {
      const width = widthOf(character);
      if (width === 0) {
        this.row.combine(this.x - 1, character);
        continue;
      }
      if (this.x + width > this.size.columns) {
        this.row.wraps = this.wrapsLines;
        if (this.wrapsLines) this.down(1);
        this.x = this.wrapsLines ? 0 : Math.max(0, this.size.columns - width);
      }
      this.row.put(this.x++, character, this.pen.style);
      if (width === 2) this.row.put(this.x++, '', this.pen.style);
      this.row.priority = this.priority;
    }
  }

  private control(token: string): string | undefined {
    if (token === '\n') {
      this.down(1);
      this.x = 0;
    } else if (token === '\t') this.toColumn(this.x + 8 - (this.x % 8));
    else if (token === '\r' || token === '\b') return this.command(token === '\r' ? 'G' : 'D', '');
    else if (token === '\x1bc') this.clearScreen(true);
    else if (token === '\x1b7') return this.command('s', '');
    else if (token === '\x1b8') return this.command('u', '');
    else if (token === '\x1bD') this.down(1);
    else if (token === '\x1bM') return this.command('A', '');
    return undefined;
  }

  private command(letter: string, parameters: string): string | undefined {
    if (!/^[\d;:]*$/.test(parameters)) return undefined;
    if (letter === 'm') return void this.pen.apply(parameters);
    const [first = 0, second = 0] = parameters.split(';').map((word) => Math.min(parseInt(word) || 0, FARTHEST_MOVE));
    const count = first || 1;
    // Colouring tools end each colour with an erase that has nothing to erase.
    if (letter !== 'K' || first !== 0) this.redraws++;
    if (letter === 'E' || letter === 'F') this.x = 0;
    if (letter === 'A' || letter === 'F') return (letter === 'F' ? '\r' : '') + this.up(count);
    if (letter === 'B' || letter === 'E') return this.lower(count);
    if (letter === 'C') this.toColumn(this.x + count);
    else if (letter === 'D') this.toColumn(Math.min(this.x, this.size.columns - 1) - count);
    else if (letter === 'G') this.toColumn(count - 1);
    else if (letter === 'H' || letter === 'f') this.toPlace(count - 1, (second || 1) - 1);
    else if (letter === 'K') this.row.erase(first === 0 ? this.x : 0, first === 1 ? this.x + 1 : Infinity);
    else if (letter === 'X') this.row.erase(this.x, this.x + count);
    else if (letter === 'P') this.row.remove(this.x, count);
    else if (letter === 'J') this.eraseScreen(first);
    else if (letter === 's') this.saved = { row: this.row, x: this.x };
    else if (letter === 'u') return this.restore();
    return undefined;
  }

  private setModes(parameters: string, letter: string | undefined): void {
    for (const mode of letter === 'h' || letter === 'l' ? parameters.slice(1).split(';') : []) {
      if (mode === '7') this.wrapsLines = letter === 'h';
      else if (mode === '25') this.hidesCursor = letter === 'l';
      else if (/^(?:47|104[79])$/.test(mode)) this.isFullScreen = letter === 'h';
      // The picture is done, so the rows that it has emptied are no part of it.
      while (mode === '25' && letter === 'h' && !this.isOnLastRow && this.rows.at(-1)?.isBlank) this.rows.pop();
    }
  }

  private toColumn(column: number): void {
    this.x = Math.max(0, Math.min(column, this.size.columns - 1));
  }

  private down(count: number): void {
    for (this.y += count; this.rows.length <= this.y;) this.rows.push(new Row());
    const beyond = Math.max(0, this.rows.length - this.size.rows);
    this.giveUp(beyond);
    this.y = Math.max(0, this.y - beyond);
  }

  /** By line feeds, which scroll where a cursor move would stop at the bottom and leave us a row too high. */
  private lower(count: number): string {
    const steps = Math.min(count, this.size.rows - 1 - this.y);
    this.down(steps);
    return `${'\n'.repeat(steps)}\r${move(this.x, 'C')}`;
  }

  /** A picture's first frame may have looked like plain lines. They are taken back from the log above. */
  private up(count: number): string {
    this.hasMovedUp = true;
    const erasing = this.erase();
    let height = 0;
    const before = this.rows.length;
    for (let line; this.y < count && this.rows.length < this.size.rows && (line = this.reclaim());) {
      const rows = this.layOut(line.text, line.priority).slice(this.rows.length - this.size.rows);
      height += this.layOut(stripEscapes(line.printed), line.priority).length - 1;
      this.rows.unshift(...rows);
      this.y += rows.length;
    }
    const steps = Math.min(count, this.y);
    this.y -= steps;
    if (this.rows.length === before) return move(steps, 'A');
    return `${erasing}${move(height, 'A')}\x1b[J${this.paint()}`;
  }

  private layOut(text: string, priority: Priority): Row[] {
    const canvas = new Canvas({ columns: this.size.columns, rows: Infinity });
    canvas.write(text, priority);
    return canvas.rows;
  }

  /** The real terminal's saved place is wrong once the canvas has moved down. */
  private restore(): string {
    const y = this.saved ? this.rows.indexOf(this.saved.row) : -1;
    if (!this.saved || y === -1) return '';
    const vertical = y < this.y ? this.up(this.y - y) : move(y - this.y, 'B');
    [this.x, this.y] = [this.saved.x, y];
    return `${vertical}\r${move(this.x, 'C')}`;
  }

  private toPlace(y: number, x: number): void {
    if (!this.isAtTop || (y === 0 && x === 0)) this.clearScreen(true);
    this.y = 0;
    this.down(Math.min(y, this.size.rows - 1));
    this.toColumn(x);
  }

  private eraseScreen(part: number): void {
    if (part === 2) this.clearScreen(false);
    if (part !== 0) return;
    this.row.erase(this.x);
    for (const row of this.rows.slice(this.y + 1)) row.erase(0);
  }

  /** What a watching compiler clears away is its last report, which belongs in the log. */
  private clearScreen(isAtTop: boolean): void {
    this.y = 0;
    this.finish();
    this.isAtTop = isAtTop;
  }

  private giveUp(count: number): void {
    for (const row of this.rows.splice(0, count)) {
      if (row.wraps && this.carried.length < LONGEST_LINE) this.carried += row.text();
      else this.finishLine(row.text(), row.priority);
    }
  }

  private finishLine(text: string, priority: Priority): void {
    this.finished.push({ text: this.carried + text, priority });
    this.carried = '';
  }
}
