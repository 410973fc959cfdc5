import type { Target, Task } from '../../events/events';

interface Timed {
  readonly task: Task;
  readonly start: number;
  readonly end: number;
  readonly status: string;
}

function ancestorsOf(task: Task): (Target | Task)[] {
  const ancestors: (Target | Task)[] = [];
  for (let above = task.parent; above; above = above.parent) ancestors.push(above);
  return ancestors;
}

/**
 * The chain of tasks that set the total time: the last to finish, the last to finish before that one began, and so on.
 * `runs` are in the order in which they started. A task that ran other tasks is left to them.
 */
export function criticalPath<Run extends Timed>(runs: readonly Run[]): Set<Run> {
  const parents = new Set(runs.flatMap(({ task }) => ancestorsOf(task)));
  // An aborted task ends last, but only because something else ended the build.
  const leaves = runs.filter(({ task }) => !parents.has(task));
  const hasFailure = leaves.some(({ status }) => status === 'failed');
  const byEnd = leaves.filter(({ status }) => !hasFailure || status !== 'aborted').sort((a, b) => a.end - b.end);

  const chain = new Set<Run>();
  let next: Run | undefined;
  for (const run of byEnd.reverse()) {
    if (next && (run.end > next.start || run.task.id > next.task.id)) continue;
    chain.add((next = run));
  }
  return chain;
}
