// Puts the comparison with a baseline into words, once for the console, the HTML report and the step summary.
import type { LoggerContext } from '../context';
import type { TimedBuild } from '../build-tree';
import { dateFormat, formatDuration } from '../time';
import { type Digest, digest, type Noise, type TaskTime } from './digest';

const VERDICTS = ['newly fails', 'passes again', 'slower', 'faster', 'new', 'gone'] as const;
export type Verdict = (typeof VERDICTS)[number];

export interface Change {
  readonly verdict: Verdict;
  readonly name: string;
  /** `+1.6 s`, or empty. */
  readonly difference: string;
  /** `from 2.10 s to 3.70 s`, one time, or empty. */
  readonly times: string;
}

/** All of it is plain text. */
export interface Comparison {
  /** Absent if there is no baseline, and the notes say why. */
  readonly title?: string;
  readonly changes: readonly Change[];
  readonly notes: readonly string[];
}

const MOST_OF_A_KIND = 15;
const startedAt = dateFormat('yyyy-MM-dd HH:mm:ss XXX');

type Weighed = Change & { readonly weight: number };

function formatDifference(milliseconds: number): string {
  const size = Math.abs(milliseconds);
  const text = size >= 1000 && size < 60_000 ? `${(size / 1000).toFixed(1)} s` : formatDuration(size);
  return (milliseconds < 0 ? '-' : '+') + text;
}

function timeChange(name: string, before: number | undefined, now: number | undefined, noise: Noise): Weighed[] {
  if (before === undefined || now === undefined) return [];
  const weight = Math.abs(now - before);
  if (weight === 0 || weight / 1000 < noise.seconds || weight * 100 < before * noise.percent) return [];
  const times = `from ${formatDuration(before)} to ${formatDuration(now)}`;
  return [
    { verdict: now > before ? 'slower' : 'faster', name, difference: formatDifference(now - before), times, weight },
  ];
}

function plainChange(verdict: Verdict, { name, milliseconds }: TaskTime): Weighed[] {
  const times = verdict === 'new' || verdict === 'gone' ? formatDuration(milliseconds) : '';
  return [{ verdict, name, difference: '', times, weight: milliseconds }];
}

function findChanges(before: Digest, now: Digest, noise: Noise, hasSameGoals: boolean): Weighed[] {
  // A task may be missing from a build only because that build did not get so far, or was not asked to.
  const ranAll = (build: Digest): boolean => hasSameGoals && !build.hasFailed;
  const earlier = new Map(before.tasks.map((task) => [task.name, task]));
  const names = new Set(now.tasks.map(({ name }) => name));
  const ofTask = (task: TaskTime): Weighed[] => {
    const old = earlier.get(task.name);
    if (task.status === 'failed') return old?.status === 'failed' ? [] : plainChange('newly fails', task);
    if (!old) return ranAll(before) ? plainChange('new', task) : [];
    if (task.status !== 'passed') return [];
    if (old.status === 'failed') return plainChange('passes again', task);
    // A failure may have kept some of a task's runs from starting.
    const isAlike = old.status === 'passed' && (old.runs === task.runs || (ranAll(before) && ranAll(now)));
    return isAlike ? timeChange(task.name, old.milliseconds, task.milliseconds, noise) : [];
  };
  const failsOutsideTasks = now.hasFailed && !before.hasFailed && now.tasks.every(({ status }) => status !== 'failed');
  const total = ranAll(before) && ranAll(now) ? timeChange('Total time', before.total, now.total, noise) : [];
  return [
    ...(failsOutsideTasks ? [{ verdict: VERDICTS[0], name: 'The build', difference: '', times: '', weight: 0 }] : []),
    ...total.map((change) => ({ ...change, weight: Infinity })),
    ...(now.tasks.length > 0 && before.tasks.length > 0
      ? timeChange('Loading the build file', before.loading, now.loading, noise)
      : []),
    ...now.tasks.flatMap(ofTask),
    ...before.tasks.flatMap((task) => (ranAll(now) && !names.has(task.name) ? plainChange('gone', task) : [])),
  ];
}

function caveatOf(before: Digest, now: Digest, hasSameGoals: boolean): string[] {
  if (!hasSameGoals) return [`The baseline ran ${before.goals.join(', ')}, so only the tasks of both are compared.`];
  if (!before.hasFailed && !now.hasFailed) return [];
  const who = !before.hasFailed ? 'This build' : now.hasFailed ? 'Both builds' : 'The baseline';
  return [`${who} failed, so the total time and the tasks that were not reached are left out.`];
}

/** Nothing if no baseline was asked for. */
export function compare(build: TimedBuild, { baseline, secrets }: LoggerContext): Comparison | undefined {
  if (!baseline) return undefined;
  if ('excuse' in baseline) return { changes: [], notes: [baseline.excuse] };
  const { file, build: before, noise } = baseline;
  const now = digest(build, secrets);
  const covers = (a: Digest, b: Digest): boolean => b.hasFailed || a.goals.every((goal) => b.goals.includes(goal));
  const hasSameGoals = covers(before, now) && covers(now, before);
  const found = findChanges(before, now, noise, hasSameGoals).sort((a, b) => b.weight - a.weight);
  const kinds = VERDICTS.map((verdict) => ({ verdict, all: found.filter((change) => change.verdict === verdict) }));
  const unlisted = kinds.flatMap(({ verdict, all }) =>
    all.length > MOST_OF_A_KIND ? `${all.length - MOST_OF_A_KIND} more "${verdict}"` : [],
  );
  const threshold = `A change in time counts if it is at least ${noise.seconds} s and ${noise.percent}%.`;
  return {
    title: `Compared with ${file} of ${startedAt(before.start)}`,
    changes: kinds.flatMap(({ all }) => all.slice(0, MOST_OF_A_KIND)),
    notes: [
      ...(unlisted.length > 0 ? [`Not listed: ${unlisted.join(', ')}.`] : []),
      found.length > 0 ? threshold : `No changes. ${threshold}`,
      ...caveatOf(before, now, hasSameGoals),
    ],
  };
}
