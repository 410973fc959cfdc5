import { basename } from 'node:path';
import type { BuildEvent } from '../../events/events';
import { count, oneLine } from '../../events/text';
import type { Secrets } from '../../secrets/secrets';
import type { LoggerContext } from '../context';
import { defuse } from '../defuse';
import type { Needs } from '../needs';
import { durationOf, type Status, BuildTree, type TimedBuild } from '../build-tree';
import { formatDuration } from '../time';
import { compare, type Comparison } from './comparison';
import { criticalPath } from './critical-path';
import { digest, labelOf } from './digest';
import { type ModuleTime, slowModules } from './modules';
import { lengthOf, loadingOf, ownStretches } from './own-time';
import { describePipes } from './pipe-table';

export const needs: Needs = { writes: 'elsewhere', isAddition: true, showsPipes: true };

const MOST_ROWS = 10;

interface Row {
  readonly name: string;
  readonly milliseconds: number;
  readonly status?: Status;
  readonly runs?: number;
}

const slowestOf = (rows: readonly Row[]): Row[] =>
  rows.toSorted((a, b) => b.milliseconds - a.milliseconds).slice(0, MOST_ROWS);

const safe = (text: string, secrets: Secrets): string => oneLine(secrets.clean(text));

const widthOf = (cells: readonly string[]): number => Math.max(...cells.map(({ length }) => length));

function shareOf(milliseconds: number, { start, finish }: TimedBuild): string {
  return `${Math.round((100 * milliseconds) / Math.max(1, finish.time - start))}%`;
}

/** The names come last, so that a long one leaves the figures in line. */
function linesOf(rows: readonly Row[], build: TimedBuild): string[] {
  const width = widthOf(rows.map(({ milliseconds }) => formatDuration(milliseconds)));
  return rows.map(({ name, milliseconds, status = 'passed', runs = 1 }) => {
    const remarks = [...(runs > 1 ? [`${runs} runs`] : []), ...(status === 'passed' ? [] : [status])].join(', ');
    const figures = `${formatDuration(milliseconds).padStart(width)} ${shareOf(milliseconds, build).padStart(4)}`;
    return `  ${figures}  ${name}${remarks && ` (${remarks})`}`;
  });
}

function table(title: string, rows: readonly Row[], outOf: number, build: TimedBuild): string[] {
  if (rows.length === 0) return [];
  return [
    `${title}:`,
    ...linesOf(rows, build),
    ...(outOf > rows.length ? [`  and ${count(outOf - rows.length, 'faster task')}`] : []),
  ];
}

function describeComparison({ title, changes, notes }: Comparison): string[] {
  if (!title) return [...notes];
  const verdictWidth = widthOf(changes.map(({ verdict }) => verdict));
  const differenceWidth = widthOf(changes.map(({ difference }) => difference));
  const lines = changes.map(({ verdict, difference, name, times }) =>
    [verdict.padEnd(verdictWidth), difference.padStart(differenceWidth), name + (times && ` (${times})`)]
      .filter((cell) => cell !== '')
      .join('  '),
  );
  return [`${title}:`, ...[...lines, ...notes].map((line) => `  ${line}`)];
}

/** Prints where the time went, when the build ends. */
export class SummaryLogger extends BuildTree {
  constructor(private readonly context: LoggerContext) {
    super();
  }

  buildFinished(finish: BuildEvent): void {
    const { secrets, out } = this.context;
    secrets.readEnvironment();
    const build = this.complete(finish);
    const { tasks } = digest(build, secrets);
    const comparison = compare(build, this.context);
    const { early, late, note, hints } = slowModules(build);
    const parts = [
      [
        ...this.describeLoading(build),
        ...this.moduleLines(early, build),
        ...hints.map((hint) => `  Hint: ${safe(hint, secrets)}`),
        ...(note ? [safe(note, secrets)] : []),
      ],
      late.length > 0 ? ['Loaded while tasks ran:', ...this.moduleLines(late, build)] : [],
      table('Slowest tasks', slowestOf(tasks), tasks.length, build),
      this.describePath(build),
      describePipes(build, secrets),
      comparison ? describeComparison(comparison) : [],
    ];
    out.write(defuse(parts.map((lines) => (lines.length > 0 ? `\n${lines.join('\n')}\n` : '')).join('')));
  }

  private describeLoading(build: TimedBuild): string[] {
    const { start, launchTime, finish } = build;
    const loading = loadingOf(build);
    if (!loading) return [];
    const file = this.context.secrets.clean(basename(finish.project.buildFile));
    const time = `${formatDuration(durationOf(loading))} (${shareOf(durationOf(loading), build)})`;
    const before = launchTime === undefined ? '' : `, after ${formatDuration(start - launchTime)} of start-up`;
    return [`Loading ${file} took ${time}${before}.`];
  }

  private moduleLines(modules: readonly ModuleTime[], build: TimedBuild): string[] {
    const { secrets } = this.context;
    const rows = modules.map(({ name, time }) => ({ name: safe(name, secrets), milliseconds: Math.round(time) }));
    return linesOf(rows, build);
  }

  private describePath(build: TimedBuild): string[] {
    const total = build.finish.time - build.start;
    const links = criticalPath(build.top).flatMap((run) => {
      const milliseconds = lengthOf(ownStretches(run));
      const onlyRanOthers = run.children.length > 0 && milliseconds < total / 200;
      if (run.unit.kind !== 'task' || onlyRanOthers) return [];
      return { name: labelOf(run.unit, this.context.secrets), milliseconds, status: run.status };
    });
    const slowest = new Set<Row>(slowestOf(links));
    const listed = links.filter((link) => slowest.has(link));
    return table('Critical path', listed, links.length, build);
  }
}
