import type { BuildNode } from '../build-tree';

function chainAmong(siblings: readonly BuildNode[]): BuildNode[] {
  // An aborted task ends last, but only because something else ended the build.
  const hasFailure = siblings.some(({ status }) => status === 'failed');
  const byEnd = [...siblings.entries()]
    .filter(([, { status }]) => !hasFailure || status !== 'aborted')
    .sort(([, a], [, b]) => a.end - b.end);
  const chain: BuildNode[] = [];
  let [nextIndex, nextStart] = [Infinity, Infinity];
  for (const [index, run] of byEnd.reverse()) {
    if (index > nextIndex || run.end > nextStart) continue;
    chain.push(run);
    [nextIndex, nextStart] = [index, run.start];
  }
  return chain.reverse();
}

/**
 * The chain that set the total time: the last to finish, the last to finish before that one began, and so on. Each link
 * is followed by the chain inside it. Level by level, since nothing in a target waits for a part of another target.
 */
export function criticalPath(siblings: readonly BuildNode[]): BuildNode[] {
  if (siblings.length === 0) return [];
  return chainAmong(siblings).flatMap((run) => [run, ...criticalPath(run.children)]);
}
