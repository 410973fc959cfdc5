import type { Priority } from '../../events/priority';
import { styleCode } from './pen';

const NO_WIDTH = /[\p{Mn}\p{Me}\p{Cf}]/u;
const DOUBLE_WIDTH =
  /[\u1100-\u115f\u2e80-\u303e\u3041-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}]|\p{Emoji_Presentation}/u;

/** The number of columns that a terminal gives a character. */
export function widthOf(character: string): number {
  return character < '\u0300' ? 1 : NO_WIDTH.test(character) ? 0 : DOUBLE_WIDTH.test(character) ? 2 : 1;
}

/** One row of a terminal. */
export class Row {
  /** The text goes on in the next row. */
  wraps = false;
  priority: Priority = 'info';
  /** The second half of a wide character is an empty cell. */
  private readonly cells: string[] = [];
  private readonly styles: string[] = [];

  get isBlank(): boolean {
    return this.length === 0;
  }

  put(column: number, character: string, style: string): void {
    for (let at = this.cells.length; at < column; at++) this.put(at, ' ', '');
    this.cells[column] = character;
    this.styles[column] = style;
  }

  combine(column: number, mark: string): void {
    if (this.cells[column] !== undefined) this.cells[column] += mark;
  }

  erase(from: number, to = Infinity): void {
    if (to >= this.cells.length) {
      this.cells.length = this.styles.length = Math.min(from, this.cells.length);
      this.wraps = false;
    } else {
      this.cells.fill(' ', from, to);
      this.styles.fill('', from, to);
    }
  }

  remove(column: number, count: number): void {
    for (const list of [this.cells, this.styles]) list.splice(column, count);
  }

  /** With its colours, and with none left in force. */
  text(): string {
    let [text, style] = ['', ''];
    for (let at = 0, { length } = this; at < length; at++) {
      if (this.styles[at] !== style) text += styleCode((style = this.styles[at] ?? ''));
      text += this.cells[at];
    }
    return style === '' ? text : text + styleCode('');
  }

  private get length(): number {
    let { length } = this.cells;
    while (!this.wraps && length > 0 && this.cells[length - 1] === ' ' && this.styles[length - 1] === '') length--;
    return length;
  }
}
