// The parts of the report that stand above the logs. They are plain HTML, and so also show where scripts are forbidden.
import { type Failure, qualifiedName } from '../../events/events';
import { count, shorten } from '../../events/text';
import { causesOf } from '../failures';
import { byUrgency, describeWarning, placeOf } from '../problems';
import type { Comparison, Verdict } from '../summary/comparison';
import type { BuildRecord, TaskRun } from '../task-report';
import { dateFormat, formatDuration } from '../time';
import { escapeText } from '../xml/escape';
import { colorRuns } from './colors';
import type { StoredLine } from './viewer';

const LAST_LINES = 15;
const LAST_BYTES = 256 * 1024;
const MOST_FAILURES = 20;
const MOST_PROBLEMS = 200;
const startedAt = dateFormat('yyyy-MM-dd HH:mm:ss XXX');

/** Turns users' text into HTML, with its secrets masked. */
export type Show = (text: string, longest?: number) => string;

export const anchorOf = ({ task }: Pick<TaskRun, 'task'>): string => `task-${task.id}`;

function colored(line: string): string {
  return colorRuns(line)
    .map(
      ([text, classes, color]) =>
        `<span class="${classes}"${color && ` style="color:${color}"`}>${escapeText(text)}</span>`,
    )
    .join('');
}

export function header({ start, finish, runs }: BuildRecord, show: Show): string {
  const tallies = (['failed', 'forgiven', 'aborted'] as const).flatMap((status) => {
    const amount = runs.filter((run) => run.status === status).length;
    return amount > 0 ? `${amount} ${status}` : [];
  });
  const facts = [
    formatDuration(finish.time - start),
    [count(runs.length, 'task'), ...tallies].join(', '),
    startedAt(start),
  ];
  return `<header class="${finish.error ? 'failed' : 'passed'}"><h1>${finish.error ? 'BUILD FAILED' : 'BUILD SUCCESSFUL'}</h1>
<p><strong>${show(finish.project.name)}</strong> <span class="soft">· ${facts.join(' · ')}</span></p></header>\n`;
}

function lastLines(run: TaskRun): string {
  const from = Math.max(0, run.log.size - LAST_BYTES);
  // A read that starts inside the log starts inside a line.
  const rows = [...run.log.lines(from)]
    .slice(from > 0 ? 1 : 0)
    .slice(-LAST_LINES)
    .map((line) => {
      const [rank, , text] = JSON.parse(line.slice(0, -1)) as StoredLine;
      return `<span class="p${rank}">${colored(shorten(text, 1000))}</span>`;
    });
  if (rows.length === 0) return '';
  return `<h3>Its last lines · <a href="#${anchorOf(run)}">whole log</a></h3><pre tabindex="0">${rows.join('\n')}</pre>`;
}

export function failures({ finish, runs }: BuildRecord, show: Show, describe: (failure: Failure) => string): string {
  const causes = causesOf(finish.failures ?? []);
  const cards = causes.slice(0, MOST_FAILURES).map(({ failure, title }) => {
    const run = runs.find(({ task }) => task === failure.task);
    const error = `<pre tabindex="0">${show(describe(failure))}</pre>`;
    return `<section class="card failure"><h2>${show(title)}</h2>${error}${run ? lastLines(run) : ''}</section>\n`;
  });
  const rest = causes.length - cards.length;
  return (
    cards.join('') +
    (rest > 0 ? `<p>${count(rest, 'further failure')}: see the tasks marked as failed below.</p>\n` : '')
  );
}

export function warnings({ finish }: BuildRecord, show: Show): string {
  const all = finish.warnings ?? [];
  const cards = all.slice(0, MOST_FAILURES).map((warning) => {
    const link = warning.task ? ` <a href="#${anchorOf({ task: warning.task })}">Whole log</a>` : '';
    return `<p class="card warning">${show(describeWarning(warning), 1000)}${link}</p>\n`;
  });
  return (
    cards.join('') +
    (all.length > cards.length ? `<p>${count(all.length - cards.length, 'further warning')}: see the logs.</p>\n` : '')
  );
}

export function problems({ finish }: BuildRecord, show: Show): string {
  const all = byUrgency(finish);
  if (all.length === 0) return '';
  const rows = all.slice(0, MOST_PROBLEMS).map((problem) => {
    const { severity, text, rule, task } = problem;
    const place = show(placeOf(problem, finish.project.baseDir), 300);
    return `<li class="${severity}"><span class="status">${severity}</span> <code>${place}</code> ${show(text, 1000)} <span class="soft">${rule ? `${show(rule, 100)} · ` : ''}<a href="#${anchorOf(problem)}">${show(qualifiedName(task), 100)}</a></span></li>\n`;
  });
  const rest =
    all.length > rows.length
      ? `<p class="soft">${count(all.length - rows.length, 'further problem')}: see the logs.</p>`
      : '';
  return `<h2>Problems</h2><section class="card"><ol class="problems" tabindex="0">\n${rows.join('')}</ol>${rest}</section>\n`;
}

const TONES: Partial<Record<Verdict, string>> = {
  'newly fails': 'error',
  slower: 'warning',
  faster: 'passed',
  'passes again': 'passed',
};

export function changes(comparison: Comparison | undefined, show: Show): string {
  if (!comparison) return '';
  const rows = comparison.changes.map(
    ({ verdict, name, difference, times }) =>
      `<tr class="${TONES[verdict] ?? ''}"><td class="status">${verdict} ${difference}</td><td>${show(name, 500)} <span class="time">${times}</span></td></tr>\n`,
  );
  const table = rows.length > 0 ? `<table>\n${rows.join('')}</table>` : '';
  const notes = comparison.notes.map((note) => `<p class="soft">${show(note)}</p>`);
  return `<h2>${show(comparison.title ?? 'Baseline')}</h2><section class="card changes">${table}${notes.join('')}</section>\n`;
}
