import { type AnyFunction, patch } from '../../process/patch';
import { obeySignals, unlessSignalled, whileBlocked } from '../../process/signals';
import type { Step } from '../../build/run';
import { scope } from '../../build/scope';
import type { Session } from '../../session/session';
import type { Call, Definition, Grunt } from './grunt';
import type { Frame, Runs } from './runs';
import { hideOwnFilesFrom, isWatchTask } from './watch';

/**
 * `grunt.task.isTaskAlias` is false for every task, since Grunt wraps the function that has the mark. So the mark is read
 * at registration. For an alias from before that, Grunt's default description is all there is.
 */
function followAliases({ task }: Grunt): (definition: Definition) => boolean {
  const aliases = new WeakSet<object>(Object.values(task._tasks).filter(({ info }) => /^Alias for "/.test(info ?? '')));
  patch(
    Object.getPrototypeOf(task) as object,
    'registerTask',
    (register) =>
      function (name: string, ...rest: unknown[]) {
        const result: unknown = register.call(this, name, ...rest);
        const definition = task._tasks[name];
        if (definition?.fn.alias) aliases.add(definition);
        return result;
      },
  );
  return (definition) => aliases.has(definition);
}

/** Tells the runs of each task that Grunt takes from its queue. Returns what gives the one that is at work. */
export function followQueue(grunt: Grunt, session: Session, runs: Runs): () => Frame | undefined {
  const isAliasTask = followAliases(grunt);
  /** Who queued a task, by its `args`. One that nobody queued was asked for. */
  const callers = new WeakMap<object, Frame>();
  let current: Frame | undefined;
  let isWatching = false;

  function describe({ nameArgs, args }: Call, definition: Definition): Step {
    const { fn, multi } = definition;
    const isAlias = isAliasTask(definition);
    return {
      name: nameArgs,
      body: fn,
      isRegistered: isAlias || !callers.has(args),
      isComposite: isAlias || (multi === true && (!args[0] || args[0] === '*')),
    };
  }

  function run(call: Call & { name: string }, fn: AnyFunction, done: AnyFunction): [AnyFunction, AnyFunction] {
    const definition = grunt.task._tasks[call.name] ?? { fn };
    const isWatch = isWatchTask(definition);
    // The watch task ends to let a rebuild run in this process, and queues itself behind that.
    const isResumed = isWatch && isWatching;
    obeySignals();
    if (isResumed) runs.rest();
    else if (isWatch) hideOwnFilesFrom(definition);
    isWatching ||= isWatch;
    const frame = isResumed ? undefined : runs.start(describe(call, definition), callers.get(call.args));
    current = frame;

    function work(this: unknown): unknown {
      const result: unknown = whileBlocked(() => scope.run(frame?.task ?? frame?.outer, () => fn.call(this)));
      if (isWatch) {
        current = undefined;
        runs.rest();
      }
      return result;
    }

    function next(...results: unknown[]): void {
      scope.run(undefined, () => {
        obeySignals();
        if (frame) runs.complete(frame, results[0]);
        if (current === frame) current = undefined;
        unlessSignalled(() => done(...results));
      });
    }
    return [work, next];
  }

  patch(
    grunt.task,
    '_push',
    (push) =>
      function (queued: Call[] | object) {
        if (current && Array.isArray(queued)) for (const { args } of queued as Call[]) callers.set(args, current);
        return push.call(this, queued);
      },
  );
  patch(
    grunt.task,
    'runTaskFn',
    (runTaskFn) =>
      function (call: Call & { name: string }, fn: AnyFunction, done: AnyFunction, ...rest: unknown[]) {
        return runTaskFn.call(this, call, ...run(call, fn, done), ...rest);
      },
  );
  const undoStart = patch(
    grunt.task,
    'start',
    (start) =>
      function (...args) {
        undoStart();
        session.whenReady(() => {
          session.loaded();
          start.apply(this, args);
        });
      },
  );
  return () => current;
}
