// Reads the user's code, for a cure that must know what a line says or that points to another line.
import { decodeText } from '../../events/encoding';
import { lineNumberAt, splitLines } from '../../events/text';
import { readFileSync } from '../../system/fs';
import { isFile } from '../places';
import type { Place } from './cure';

/** A file's text, in which the lines that are only a comment are empty. */
export function codeIn(file: string | undefined): string {
  if (!file || !isFile(file)) return '';
  const text = splitLines(decodeText(readFileSync(file))).join('\n');
  return text.replace(/^[ \t]*(?:\/\/|#).*|^[ \t]*\/\*[^]*?\*\//gm, (comment) => comment.replace(/[^\n]/g, ''));
}

/** The code from the start of a line to the end of its file. */
export function codeFrom({ file, line }: Place): string {
  const lines = line ? codeIn(file).split('\n') : [];
  return lines.slice((line ?? 1) - 1).join('\n');
}

export function lineAt(place: Place): string {
  return codeFrom(place).split('\n', 1)[0] ?? '';
}

export interface Found extends Place {
  /** What the pattern's first group matched. */
  readonly word: string;
}

/** `pattern` is the source of a regular expression. */
export function findInCode(file: string | undefined, pattern: string): Found[] {
  const code = codeIn(file);
  return [...code.matchAll(new RegExp(pattern, 'g'))].map(({ 1: word = '', index }) => ({
    file,
    line: lineNumberAt(code, index),
    word,
  }));
}

/** For use in a pattern. */
export function literally(text: string): string {
  return text.replace(/\W/g, '\\$&');
}

/** A pattern for a string in any of JavaScript's quotes. */
export function inQuotes(pattern: string): string {
  return `['"\`]${pattern}['"\`]`;
}
