import { basename } from 'node:path';
import { durationOf, type BuildNode, type TimedBuild } from '../build-tree';
import { criticalPath } from '../summary/critical-path';
import { loadingOf, ownStretches, type Stretch } from '../summary/own-time';
import { formatDuration } from '../time';
import { anchorOf, type Show } from './page';

const MOST_STEPS = 7;
const SECONDS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200, 86_400];
const STEPS = [1, 2, 5, 10, 20, 50, 100, 200, 500, ...SECONDS.map((seconds) => seconds * 1000)];
const UNITS = [
  [3_600_000, 'h'],
  [60_000, 'min'],
  [1000, 's'],
] as const;

interface Row {
  /** HTML. */
  readonly name: string;
  readonly depth: number;
  readonly classes: readonly string[];
  readonly description: string;
  readonly whole: Stretch;
  /** Drawn as solid bars. The rest of a group's time is a bracket, so that it does not look like work. */
  readonly work: readonly Stretch[];
  readonly anchor?: string;
}

function tickLabel(time: number, step: number): string {
  const [size, unit] = UNITS.find(([each]) => step * 2 >= each) ?? [1, 'ms'];
  return time === 0 ? '0' : `${time / size} ${unit}`;
}

/** A registered function is a target and a task of one name, and one row. */
function shown(run: BuildNode): BuildNode {
  const [only, second] = run.children;
  const isPair = run.unit.kind === 'target' && !second && only?.unit.kind === 'task';
  return isPair && only.unit.name === run.unit.name ? only : run;
}

function loadingRow(name: string, whole: Stretch, depth: number): Row {
  return { name, depth, classes: ['loading'], description: 'before the first task', whole, work: [whole] };
}

function rowsOf(build: TimedBuild, show: Show): Row[] {
  const chain = new Set(criticalPath(build.top));
  const visit = (given: BuildNode, depth: number): Row[] => {
    const run = shown(given);
    const { unit, status, children } = run;
    const kind = unit.kind === 'build' ? 'sub-build' : unit.kind;
    const isGroup = unit.kind !== 'task' || children.length > 0;
    const row: Row = {
      name: show(unit.name, 500) + (unit.kind === 'build' ? ' <span class="soft">sub-build</span>' : ''),
      depth,
      classes: [status, ...(isGroup ? ['group'] : []), ...(chain.has(run) ? ['chain'] : [])],
      description: `${kind}, ${status}${chain.has(run) ? ', on the critical path' : ''}`,
      whole: run,
      work: unit.kind !== 'task' ? [] : isGroup ? ownStretches(run) : [run],
      anchor: unit.kind === 'task' ? anchorOf({ task: unit }) : undefined,
    };
    return [row, ...children.flatMap((child) => visit(child, depth + 1))];
  };
  const loading = loadingOf(build);
  const file = show(basename(build.finish.project.buildFile));
  return [
    ...(loading ? [loadingRow(`Loading ${file}`, loading, 0)] : []),
    ...build.top.flatMap((run) => visit(run, 0)),
  ];
}

function legend(rows: readonly Row[]): string {
  const keys = [
    ['chain', '<b>Critical path</b>: the chain that set the total time'],
    ['passed', 'Other tasks'],
    ['group', 'Runs the rows below it'],
    ['loading', 'Loading'],
    ['failed', 'Failed'],
    ['forgiven', 'Forgiven'],
    ['aborted', 'Aborted'],
  ] as const;
  const isDrawnAs = (name: string, { classes }: Row): boolean =>
    classes.includes(name) && !(name === 'passed' && classes.includes('chain'));
  return keys
    .filter(([name]) => rows.some((row) => isDrawnAs(name, row)))
    .map(
      ([name, text]) =>
        `<span class="${name}"><span class="${name === 'group' ? 'span' : 'bar'}"></span>${text}</span>`,
    )
    .join('');
}

/** Plain HTML, so that it also shows where scripts are forbidden. */
export function timeline(build: TimedBuild, show: Show): string {
  if (build.all.length === 0) return '';
  const total = Math.max(1, build.finish.time - build.start);
  const percent = (milliseconds: number): string => `${((100 * milliseconds) / total).toFixed(2)}%`;
  const mark = (className: string, stretch: Stretch): string =>
    `<span class="${className}" style="left:min(${percent(stretch.start - build.start)},100% - 3px);width:${percent(durationOf(stretch))}"></span>`;

  const step = STEPS.find((each) => total / each <= MOST_STEPS) ?? total;
  const ticks = Array.from({ length: Math.floor(total / step) + 1 }, (_, index) => index * step).map(
    (time) => `<span style="left:${percent(time)}">${tickLabel(time, step)}</span>`,
  );

  const rows = rowsOf(build, show);
  const items = rows.map(({ name, depth, classes, description, whole, work, anchor }) => {
    const isGroup = classes.includes('group');
    // Between a group's children there are always moments, which would be drawn far longer than they are.
    const bars = work.filter((each) => !isGroup || durationOf(each) > total / 300).map((each) => mark('bar', each));
    const label = `${description}, from ${formatDuration(whole.start - build.start)} to ${formatDuration(whole.end - build.start)}`;
    const cells = `<span class="name" style="--depth:${depth}">${name}</span><span class="track" role="img" aria-label="${label}" title="${label}">${isGroup ? mark('span', whole) : ''}${bars.join('')}</span><span class="time">${formatDuration(durationOf(whole))}</span>`;
    const row = anchor ? `<a class="row" href="#${anchor}">${cells}</a>` : `<div class="row">${cells}</div>`;
    return `<li class="${classes.join(' ')}" aria-level="${depth + 1}">${row}</li>\n`;
  });
  return `<h2>Timeline</h2><section class="card"><div class="chart" style="--step:${percent(step)}"><div class="axis" aria-hidden="true"><div>${ticks.join('')}</div></div>
<ol class="timeline">\n${items.join('')}</ol></div><div class="legend">${legend(rows)}</div></section>\n`;
}
