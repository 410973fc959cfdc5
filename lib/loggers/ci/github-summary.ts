import { count, oneLine } from '../../events/text';
import type { Status } from '../build-tree';
import type { Comparison } from '../summary/comparison';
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
  readonly warnings: readonly string[];
  /** A line for each of the most urgent, out of `problemCount`. */
  readonly problems: readonly string[];
  readonly problemCount: number;
  readonly comparison?: Comparison;
}

const MOST_ROWS = 200;
const ROOM_FOR_NOTICE = 100;
const LABELS: Record<Status, string> = {
  passed: '✅ passed',
  failed: '❌ failed',
  aborted: '⏹️ aborted',
  forgiven: '⚠️ forgiven',
};

function escapeMarkdown(text: string): string {
  return oneLine(text)
    .replace(/[\\`*_[\]()#|~!$@]/g, '\\$&')
    .replace(/[&<>]/g, (character) => ({ '&': '&amp;', '<': '&lt;' })[character] ?? '&gt;');
}

function codeBlock(text: string): string {
  const fence = '`'.repeat((text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 2) + 1);
  return `${fence}text\n${text}\n${fence}\n`;
}

function describeComparison({ title, changes, notes }: Comparison): string {
  const rows = changes.map(
    ({ verdict, name, difference, times }) => `| ${escapeMarkdown(name)} | ${verdict} | ${difference} | ${times} |\n`,
  );
  const table = rows.length > 0 ? `\n| Task | Change | By | Time |\n|---|---|--:|---|\n${rows.join('')}` : '';
  return `${title ? `\n### ${escapeMarkdown(title)}\n` : ''}${table}\n${escapeMarkdown(notes.join(' '))}\n`;
}

/** The outcome, the failures, the problems, the changes, and the tasks from the slowest down, in at most `room` bytes of Markdown. */
export function stepSummary(build: SummaryBuild, rows: readonly SummaryRow[], room: number): string {
  const outcome = build.failures.length > 0 ? '❌ BUILD FAILED' : '✅ BUILD SUCCESSFUL';
  const { problems, problemCount } = build;
  const slowest = rows.toSorted((a, b) => b.end - b.start - (a.end - a.start)).slice(0, MOST_ROWS);
  const parts = [
    `\n## ${outcome}: ${escapeMarkdown(build.name)}\n\nTotal time: ${formatDuration(build.milliseconds)}\n`,
    ...build.failures.map(({ title, text }) => `\n### ${escapeMarkdown(title)}\n\n${codeBlock(text)}`),
    ...build.warnings.map((warning) => `\n⚠️ ${escapeMarkdown(warning)}\n`),
    ...(problems.length > 0 ? [`\n### ${count(problemCount, 'problem')}\n\n${codeBlock(problems.join('\n'))}`] : []),
    ...(problemCount > problems.length
      ? [`\nNot listed: ${count(problemCount - problems.length, 'further problem')}.\n`]
      : []),
    ...(build.comparison ? [describeComparison(build.comparison)] : []),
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
