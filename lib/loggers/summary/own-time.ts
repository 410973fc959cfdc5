import { durationOf, type BuildNode, type TimedBuild } from '../build-tree';

export type Stretch = Pick<BuildNode, 'start' | 'end'>;

/** A watcher's build starts its first task within a moment, and has loaded nothing. */
const SHORTEST_LOADING_MS = 50;

/** The same time, in order and without overlaps. */
function merge(stretches: readonly Stretch[]): Stretch[] {
  const merged: Stretch[] = [];
  for (const { start, end } of stretches.toSorted((a, b) => a.start - b.start)) {
    const last = merged.at(-1);
    if (last && start <= last.end) last.end = Math.max(last.end, end);
    else merged.push({ start, end });
  }
  return merged;
}

/** For how long any of them lasted. */
export function lengthOf(stretches: readonly Stretch[]): number {
  return (stretches.length > 1 ? merge(stretches) : stretches).reduce((sum, stretch) => sum + durationOf(stretch), 0);
}

/** When a task was at work itself, and not waiting for what it ran. Starting and loading a sub-build is its work. */
export function ownStretches({ start, end, children }: BuildNode): Stretch[] {
  if (children.length === 0) return end > start ? [{ start, end }] : [];
  const waits = merge(children.flatMap((child) => (child.unit.kind === 'build' ? child.children : child)));
  return [...waits, { start: end, end }]
    .map((wait, index) => ({ start: waits[index - 1]?.end ?? start, end: wait.start }))
    .filter((stretch) => durationOf(stretch) > 0);
}

/** The time before the first task, for a build that began by loading its build file. */
export function loadingOf({ start, launchTime, finish, top }: TimedBuild): Stretch | undefined {
  const end = top[0]?.start ?? finish.time;
  return launchTime !== undefined || (top.length > 0 && end - start >= SHORTEST_LOADING_MS)
    ? { start, end }
    : undefined;
}
