import { count, oneLine } from '../../events/text';
import type { Status } from '../task-report';
import { formatDuration } from '../time';

export interface SummaryRow {
  readonly name: string;
  readonly status: Status;
  readonly start: number;
  readonly end: number;
}

export interface SummaryBuild {
  readonly name: string;
  readonly milliseconds: number;
  readonly failures: readonly { readonly title: string; readonly text: string }[];
}

const MOST_ROWS = 200;
const ROOM_FOR_NOTICE = 100;
const LABELS: Record<Status, string> = { passed: '✅ passed', failed: '❌ failed', aborted: '⏹️ aborted' };

function escapeMarkdown(text: string): string {
  return oneLine(text)
    .replace(/[\\`*_[\]()#|~!$@]/g, '\\$&')
    .replace(/[&<>]/g, (character) => ({ '&': '&amp;', '<': '&lt;' })[character] ?? '&gt;');
}

function codeBlock(text: string): string {
  const fence = '`'.repeat(Math.max(2, ...(text.match(/`+/g) ?? []).map((run) => run.length)) + 1);
  return `${fence}text\n${text}\n${fence}\n`;
}

/** The outcome, the failures, and the tasks from the slowest down, in at most `room` bytes of Markdown. */
export function stepSummary(build: SummaryBuild, rows: readonly SummaryRow[], room: number): string {
  const outcome = build.failures.length > 0 ? '❌ BUILD FAILED' : '✅ BUILD SUCCESSFUL';
  const slowest = rows.toSorted((a, b) => b.end - b.start - (a.end - a.start)).slice(0, MOST_ROWS);
  const parts = [
    `\n## ${outcome}: ${escapeMarkdown(build.name)}\n\nTotal time: ${formatDuration(build.milliseconds)}\n`,
    ...build.failures.map(({ title, text }) => `\n### ${escapeMarkdown(title)}\n\n${codeBlock(text)}`),
    ...(rows.length > 0 ? ['\n| Task | Outcome | Time |\n|---|---|--:|\n'] : []),
    ...slowest.map(
      (row) => `| ${escapeMarkdown(row.name)} | ${LABELS[row.status]} | ${formatDuration(row.end - row.start)} |\n`,
    ),
    ...(rows.length > MOST_ROWS ? [`\nNot listed: ${count(rows.length - MOST_ROWS, 'faster task')}.\n`] : []),
  ];
  const fitting = parts.findIndex((part) => (room -= Buffer.byteLength(part)) < ROOM_FOR_NOTICE);
  if (fitting === -1) return parts.join('');
  return fitting === 0 ? '' : `${parts.slice(0, fitting).join('')}\nThe rest does not fit in a step summary.\n`;
}
