import { stripEscapes } from '../events/text';
import type { Above, Finding } from './forms';
import { tools } from './lazy-tools';

// Every form has a line and a column side by side: alone, after a file's name, or with colours between them.
// A time of day is none of these.
const HINT = /[^\d:]\d+[:,]\d+(?![\d:])|[A-Za-z]\d{0,3}:\d+:\d|\d\x1b\[\d{1,3}m:/;
// JSHint's alone gives the column by a caret.
const CARET = /^ {9,}\^ \S/;
const LINES_REMEMBERED = 32;
const LONGEST_LINE = 2000;

/** The start of a long text, up to a space: half of a secret would not be masked. */
export function clip(text: string): string {
  return text.length <= LONGEST_LINE ? text : `${text.slice(0, text.lastIndexOf(' ', LONGEST_LINE) + 1)}…`;
}

/** Finds problems in printed lines. Forms look back from the line with the position, so that all others cost one test. */
export class LineReader {
  private recent: string[] = [];
  private count = 0;
  private last?: { readonly finding: Finding; readonly at: number };
  private awaitsText = false;

  constructor(private readonly found: (finding: Finding) => void) {}

  /** Notes a line. If this returns true, the line is worth a call of `read`. */
  note(line: string): boolean {
    this.recent[++this.count % LINES_REMEMBERED] = clip(line);
    return this.awaitsText || (line.includes(':') && HINT.test(line)) || (line[0] === ' ' && CARET.test(line));
  }

  /** Reads the line that was noted last. */
  read(): void {
    const text = this.line(0) ?? '';
    const above: Above = {
      line: (distance) => this.line(distance),
      findingAt: (distance) => (this.last?.at === this.count - distance ? this.last.finding : undefined),
    };
    if (this.awaitsText) {
      this.awaitsText = false;
      const finding = above.findingAt(1);
      if (finding && text.trim() !== '') return this.found({ ...finding, text: text.trim() });
    }
    for (const form of tools().PRINTED_FORMS) {
      const finding = form(text, above);
      if (!finding) continue;
      this.last = { finding, at: this.count };
      this.awaitsText = finding.text === '';
      if (!this.awaitsText) this.found(finding);
      return;
    }
  }

  forget(): void {
    this.recent = [];
  }

  private line(distance: number): string | undefined {
    const isKnown = distance < Math.min(this.count, LINES_REMEMBERED);
    const line = isKnown ? this.recent[(this.count - distance) % LINES_REMEMBERED] : undefined;
    return line && stripEscapes(line);
  }
}

export function findingsIn(text: string): Finding[] {
  const findings: Finding[] = [];
  const reader = new LineReader((finding) => findings.push(finding));
  for (const line of text.split(/\r?\n/)) if (reader.note(line)) reader.read();
  return findings;
}
