// Control sequences (colour, cursor), operating system commands (titles, links), and character set switches.
const ESCAPES = /\x1b\[[0-?]*[ -/]*[@-~]|\x1b\][^\x07\x1b\n]*(?:\x07|\x1b\\)|\x1b[()][0-9A-Z]|\x1b[78]/g;

export function stripEscapes(text: string): string {
  return text.includes('\x1b') ? text.replace(ESCAPES, '') : text;
}

export function splitLines(text: string): string[] {
  return text.split(/\r\n|\r|\n/);
}

/** The number, from 1, of the line that holds the character at `index`. */
export function lineNumberAt(text: string, index: number): number {
  return text.slice(0, index).split('\n').length;
}

export function oneLine(text: string): string {
  return text.replace(/[\s\u0085]+/g, (gap) => (/[\r\n\u0085\u2028\u2029]/.test(gap) ? ' ' : gap)).trim();
}

/** The length of the longest start of `text`, up to `length`, that does not end inside a character. */
export function wholeCharacters(text: string, length: number): number {
  const last = text.charCodeAt(length - 1);
  return last >= 0xd800 && last <= 0xdbff ? length - 1 : length;
}

/** The mark touches the text that stays, which is how masking finds the part of a secret that a cut has left. */
export function shorten(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, wholeCharacters(text, length - 1))}…`;
}

/** `a, b and c` */
export function listed(words: readonly string[], last: 'and' | 'or' = 'and'): string {
  return words.join(', ').replace(/, (?!.*, )/, ` ${last} `);
}

/** `1,024 lines`, `1 line` */
export function count(amount: number, unit: string): string {
  return `${String(amount).replace(/\B(?=(\d{3})+$)/g, ',')} ${unit}${amount === 1 ? '' : 's'}`;
}
