import { AsyncLocalStorage } from 'node:async_hooks';
import type { Run } from './run';

/**
 * Whose code is running: a task's; a watcher's, which starts builds; a listener's, whose output must not come back to
 * it; or the host's own printing, under a logger that keeps it.
 */
export type Scope = Run | 'watcher' | 'listener' | 'host' | undefined;

export const scope = new AsyncLocalStorage<Scope>();

let findOwner = (): Run | undefined => undefined;
let hasLeft = false;

/** Adds a host's own way to tell whose code is running, for where the scope names no run that is at work. */
export function findOwnersWith(find: () => Run | undefined): void {
  const earlier = findOwner;
  findOwner = () => find() ?? earlier();
}

export function currentRun(store = scope.getStore()): Run | undefined {
  if (hasLeft) return undefined;
  const run = typeof store === 'object' ? store : undefined;
  if (run && !run.result) return run;
  // A shared worker or cache calls back in the context of whichever task made it.
  const owner = findOwner();
  return owner && !owner.result ? owner : run;
}

/** Makes the code that follows nobody's, until the process ends. */
export function leaveTask(): void {
  scope.enterWith(undefined);
  hasLeft = true;
}
