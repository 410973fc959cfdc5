import domain from 'node:domain';
import { errorMonitor, type EventEmitter } from 'node:events';
import type { Run } from '../../build/run';
import type { Scope } from '../../build/scope';
import { type AnyFunction, type Undo, undoAll } from '../../process/patch';
import type { Shared } from '../../session/shared';
import type { Session } from '../../session/session';
import { type Registry, Steps, type TaskFunction } from './steps';
import type { Piping } from './pipes/piping';

export interface Undertaker extends EventEmitter {
  registry(): Registry;
}

interface UndertakerEvent {
  readonly uid: number;
  readonly name: string;
  readonly branch?: boolean;
  readonly error?: unknown;
}

const PART = 'its targets and tasks';

export function isUndertaker(value: unknown): value is Undertaker {
  const methods = value as Record<string, unknown> | undefined;
  return ['on', 'series', 'registry'].every((name) => typeof methods?.[name] === 'function');
}

function isAwaitable(result: unknown): boolean {
  const methods = result as Record<string, unknown> | undefined;
  return ['on', 'subscribe', 'then'].some((name) => typeof methods?.[name] === 'function');
}

/** async-done takes up a function's result outside the function's domain, so gulp blames the caller for what that throws. */
function isThrownByRunner(thrown: unknown): boolean {
  return (
    thrown instanceof Error &&
    /^ +at asyncRunner /m.test(String(thrown.stack)) &&
    !/^ +at (?:bound|runBound) /m.test(String(thrown.stack))
  );
}

/**
 * Tells the session of every run, and runs each in a scope of its own.
 *
 * The `start` event names neither the function nor its parent, and a scope entered there would leak into the caller.
 * But right after it, async-done binds the function to a new domain, and that is where it is picked up.
 */
export function observe(undertaker: Undertaker, session: Session, { state, scopes }: Shared, piping: Piping): Undo {
  const { patches, signals } = state;
  const running = new Map<number, { run: Run; caller: Scope; taskDomain: object }>();
  /** gulp runs each task in a domain of its own, which a stream keeps even where it loses the task's scope. */
  const runsByDomain = new WeakMap<object, Run>();
  const steps = new Steps(undertaker, patches);
  let starting: UndertakerEvent | undefined;
  let lastToReturn: Run | undefined;

  function wasRefusedWith(this: Run, thrown: unknown): boolean {
    return lastToReturn === this && isThrownByRunner(thrown);
  }

  function begin(event: UndertakerEvent, task: TaskFunction, taskDomain: object): AnyFunction {
    const caller = scopes.current;
    signals.obey();
    const run = session.runStarted(steps.describe(event, task), caller);
    if (!run) return task;
    running.set(event.uid, { run, caller, taskDomain });
    runsByDomain.set(taskDomain, run);
    return patches.wrap<[AnyFunction]>(task, 'the task to which some lines belong', (call) => {
      // Whoever calls back, what gulp does next is the caller's work.
      const callback = (...args: unknown[]): unknown => scopes.run(caller, () => call.args[0](...args));
      // Not `whileBlocked`: V8 keeps only ten frames for the task's error.
      const unblock = signals.block();
      let result: unknown;
      try {
        result = scopes.run(run, () => call.run([callback]));
      } finally {
        unblock();
      }
      piping.watcher?.noteResult(run, result);
      if (!run.isClosed) run.returned = result;
      lastToReturn = run;
      run.wasRefusedWith = wasRefusedWith;
      run.returnedNothing = !isAwaitable(result);
      if (run.returnedNothing && !run.result) session.mayBeIdle();
      return result;
    });
  }

  function ended({ uid, error }: UndertakerEvent, hasFailed: boolean): void {
    const { run, caller, taskDomain } = running.get(uid) ?? {};
    running.delete(uid);
    if (taskDomain) runsByDomain.delete(taskDomain);
    if (run && scopes.current !== caller) scopes.enter(caller);
    // Under --continue an error is a list of errors, and may be a list of lists.
    let thrown = error;
    while (Array.isArray(thrown) && thrown.length > 0) thrown = thrown[0];
    signals.obey();
    session.runEnded(run, hasFailed ? { thrown, streamed: piping.watcher?.errors.fileOf(thrown) } : undefined);
  }

  /** After binding a function, async-done's next act is to schedule its start. */
  function holdStartForSignals(): void {
    const undo = patches.patch<[AnyFunction]>(process, 'nextTick', 'its end after a signal', (call) => {
      undo();
      const start = patches.wrap(call.args[0], 'its end after a signal', (first) =>
        signals.unlessSignalled(() => first.run()),
      );
      return call.run([start]);
    });
  }

  const onStart = (event: UndertakerEvent): void => void (starting = event);
  const onStop = patches.guard(PART, (event: UndertakerEvent) => ended(event, false));
  const onError = patches.guard(PART, (event: UndertakerEvent) => ended(event, true));
  // Ahead of the gulpfile's own listeners, which may end the process.
  undertaker.on('start', onStart).prependListener('stop', onStop).prependListener(errorMonitor, onError);

  return undoAll([
    () => undertaker.off('start', onStart).off('stop', onStop).off(errorMonitor, onError),
    steps.close,
    scopes.findOwnersWith(() => runsByDomain.get((process as { domain?: object }).domain as object)),
    patches.patch(domain, 'create', PART, (create) => {
      const created = create.run<object>();
      const event = starting;
      starting = undefined;
      if (!event) return created;
      const undoBind = patches.patch<[TaskFunction]>(created, 'bind', PART, (bind) => {
        undoBind();
        const bound = bind.run([begin(event, bind.args[0], created)]);
        if (signals.hasHandlers) holdStartForSignals();
        return bound;
      });
      return created;
    }),
  ]);
}
