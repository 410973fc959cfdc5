import { AsyncLocalStorage } from 'node:async_hooks';
import type { Run } from './run';

/**
 * Whose code is running: a task's; a watcher's, which starts builds; a listener's, whose output must not come back to
 * it; or gulp's own printing under the `gulp` logger.
 */
export type Scope = Run | 'watcher' | 'listener' | 'gulp' | undefined;

export const scope = new AsyncLocalStorage<Scope>();

/** gulp runs each task in a domain of its own. */
export const runsByDomain = new WeakMap<object, Run>();

let hasLeft = false;

export function currentRun(store = scope.getStore()): Run | undefined {
  if (hasLeft) return undefined;
  const run = typeof store === 'object' ? store : undefined;
  if (run && !run.result) return run;
  // A shared worker or cache calls back in the context of whichever task made it, but a stream keeps its task's domain.
  const owner = runsByDomain.get((process as { domain?: object }).domain as object);
  return owner && !owner.result ? owner : run;
}

/** Makes the code that follows nobody's, until the process ends. */
export function leaveTask(): void {
  scope.enterWith(undefined);
  hasLeft = true;
}
