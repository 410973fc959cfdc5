import domain from 'node:domain';
import { errorMonitor, type EventEmitter } from 'node:events';
import { unmocked } from '../../process/mocks';
import { type AnyFunction, patch, type Undo } from '../../process/patch';
import { obeySignals, unlessSignalled, whileBlocked } from '../../process/signals';
import type { Run } from '../../build/run';
import { findOwnersWith, type Scope, scope } from '../../build/scope';
import type { Session } from '../../session/session';
import { type Registry, Steps, type TaskFunction } from './steps';
import { noteResult, streamedFileOf } from './pipes/stream-errors';

export interface Undertaker extends EventEmitter {
  registry(): Registry;
}

interface UndertakerEvent {
  readonly uid: number;
  readonly name: string;
  readonly branch?: boolean;
  readonly error?: unknown;
}

/** gulp runs each task in a domain of its own, which a stream keeps even where it loses the task's scope. */
const runsByDomain = new WeakMap<object, Run>();
findOwnersWith(() => runsByDomain.get((process as { domain?: object }).domain as object));

export function isUndertaker(value: unknown): value is Undertaker {
  const methods = value as Record<string, unknown> | undefined;
  return ['on', 'series', 'registry'].every((name) => typeof methods?.[name] === 'function');
}

function isAwaitable(result: unknown): boolean {
  const methods = result as Record<string, unknown> | undefined;
  return ['on', 'subscribe', 'then'].some((name) => typeof methods?.[name] === 'function');
}

/** After binding a function, async-done's next act is to schedule its start. */
function guardNextTick(): void {
  const { nextTick } = process;
  process.nextTick = (start: () => void) => {
    process.nextTick = nextTick;
    process.nextTick(() => unlessSignalled(start));
  };
}

/**
 * Tells the session of every run, and runs each in a scope of its own.
 *
 * The `start` event names neither the function nor its parent, and a scope entered there would leak into the caller.
 * But right after it, async-done binds the function to a new domain, and that is where it is picked up.
 */
export function observe(undertaker: Undertaker, session: Session): Undo {
  const running = new Map<number, { run: Run; caller: Scope }>();
  const steps = new Steps(undertaker);
  let starting: UndertakerEvent | undefined;

  function begin(event: UndertakerEvent, task: TaskFunction, taskDomain: object): AnyFunction {
    const caller = scope.getStore();
    obeySignals();
    const run = unmocked(() => session.runStarted(steps.describe(event, task), caller));
    if (!run) return task;
    running.set(event.uid, { run, caller });
    runsByDomain.set(taskDomain, run);
    return function (done: AnyFunction) {
      // Whoever calls back, what gulp does next is the caller's work.
      const callback = (...args: unknown[]): unknown => scope.run(caller, done, ...args);
      const result: unknown = whileBlocked(() => scope.run(run, () => task.call(this, callback)));
      noteResult(run, result);
      run.returnedNothing = !isAwaitable(result);
      if (run.returnedNothing && !run.result) unmocked(() => session.mayBeIdle());
      return result;
    };
  }

  function ended({ uid, error }: UndertakerEvent, hasFailed: boolean): void {
    const { run, caller } = running.get(uid) ?? {};
    running.delete(uid);
    if (run && scope.getStore() !== caller) scope.enterWith(caller);
    // Under --continue an error is a list of errors, and may be a list of lists.
    let thrown = error;
    while (Array.isArray(thrown) && thrown.length > 0) thrown = thrown[0];
    obeySignals();
    unmocked(() => session.runEnded(run, hasFailed ? { thrown, streamed: streamedFileOf(thrown) } : undefined));
  }

  const onStart = (event: UndertakerEvent): void => void (starting = event);
  const onStop = (event: UndertakerEvent): void => ended(event, false);
  const onError = (event: UndertakerEvent): void => ended(event, true);
  // Ahead of the gulpfile's own listeners, which may end the process.
  undertaker.on('start', onStart).prependListener('stop', onStop).prependListener(errorMonitor, onError);

  const undoCreate = patch(domain, 'create', (create) => () => {
    const created = create() as object;
    const event = starting;
    starting = undefined;
    if (event) {
      const undoBind = patch(created, 'bind', (bind) => (task: TaskFunction) => {
        undoBind();
        const bound: unknown = bind.call(created, begin(event, task, created));
        guardNextTick();
        return bound;
      });
    }
    return created;
  });

  return () => {
    undoCreate();
    steps.close();
    undertaker.off('start', onStart).off('stop', onStop).off(errorMonitor, onError);
  };
}
