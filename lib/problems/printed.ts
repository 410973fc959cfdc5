import type { Priority } from '../events/priority';
import { stripEscapes } from '../events/text';
import type { Above, Finding, Printed } from './forms';
import { tools } from './lazy-tools';

// Every form has a line and a column side by side: alone, after a file's name, or with colours between them.
// A time of day is none of these. Less writes `[L2:C9]`, rollup begins with `[!]`, and Node with `[Error:`.
const HINT = /[^\d:]\d+[:,]\d+(?![\d:])|[A-Za-z]\d{0,3}:\d+:\d|\d\x1b\[\d{1,3}m:|\[(?:L\d|!\] |Error: E)/;
// JSHint's alone gives the column by a caret.
const CARET = /^ {9,}\^ \S/;
// What `grunt.log.error` and `grunt.log.ok` put before each line.
const GRUNT_MARK = /^>>(?: |$)/;
const LINES_REMEMBERED = 100;
const LONGEST_LINE = 2000;

/** The start of a long text, up to a space: half of a secret would not be masked. */
export function clip(text: string): string {
  return text.length <= LONGEST_LINE ? text : `${text.slice(0, text.lastIndexOf(' ', LONGEST_LINE) + 1)}…`;
}

export interface PrintedLine {
  /** Without colours. */
  readonly text: string;
  readonly priority: Priority;
}

/** Finds problems in printed lines. Forms look back from the line with the position, so that all others cost one test. */
export class LineReader {
  private recent: string[] = [];
  private priorities: Priority[] = [];
  /** How many lines it has noted. */
  count = 0;
  private last?: { readonly finding: Finding; readonly at: number };
  /** It may go on in the next line. */
  private open?: Printed;

  constructor(private readonly found: (finding: Finding) => void) {}

  /** Notes a line. If this returns true, the line is worth a call of `read`. */
  note(line: string, priority: Priority = 'info'): boolean {
    const at = ++this.count % LINES_REMEMBERED;
    this.recent[at] = clip(line);
    this.priorities[at] = priority;
    return this.open !== undefined || (line.includes(':') && HINT.test(line)) || (line[0] === ' ' && CARET.test(line));
  }

  /** Reads the line that was noted last. */
  read(): void {
    const text = this.line(0) ?? '';
    const longer = this.open?.goesOn?.(text);
    if (!longer) this.flush();
    else if (longer !== this.open) return this.take(longer);
    const above: Above = {
      priority: this.priority(0),
      line: (distance) => this.line(distance),
      findingAt: (distance) => (this.last?.at === this.count - distance ? this.last.finding : undefined),
    };
    for (const form of tools().PRINTED_FORMS) {
      const finding = form(text, above);
      if (!finding) continue;
      this.flush();
      return this.take(finding);
    }
  }

  /** Gives up waiting for the rest of a finding. */
  flush(): void {
    const finding = this.open;
    this.open = undefined;
    if (finding?.file && finding.text) this.found(finding);
  }

  /** The lines that it remembers, the oldest first. */
  lastLines(): PrintedLine[] {
    const lines: PrintedLine[] = [];
    for (let distance = 0, text; (text = this.line(distance)) !== undefined; distance++)
      lines.push({ text, priority: this.priority(distance) });
    return lines.reverse();
  }

  forget(): void {
    this.flush();
    this.recent = [];
    this.priorities = [];
  }

  private take(finding: Printed): void {
    this.last = { finding, at: this.count };
    this.open = finding;
    if (!finding.goesOn || finding.text.length > LONGEST_LINE) this.flush();
  }

  private priority(distance: number): Priority {
    return this.priorities[(this.count - distance) % LINES_REMEMBERED] ?? 'info';
  }

  private line(distance: number): string | undefined {
    const isKnown = distance < Math.min(this.count, LINES_REMEMBERED);
    const line = isKnown ? this.recent[(this.count - distance) % LINES_REMEMBERED] : undefined;
    return line && stripEscapes(line).replace(GRUNT_MARK, '');
  }
}

export function findingsIn(text: string): Finding[] {
  const findings: Finding[] = [];
  const reader = new LineReader((finding) => findings.push(finding));
  for (const line of text.split(/\r?\n/)) if (reader.note(line)) reader.read();
  reader.flush();
  return findings;
}
