import type { AnyFunction, Patches } from '../../process/patch';
import type { Step } from '../../build/run';
import type { Shared } from '../../session/shared';
import type { Session } from '../../session/session';
import type { Call, Definition, Grunt } from './grunt';
import type { Frame, Runs } from './runs';
import { hideOwnFilesFrom, isWatchTask } from './watch';

const PART = 'its targets and tasks';

/**
 * `grunt.task.isTaskAlias` is false for every task, since Grunt wraps the function that has the mark. So the mark is read
 * at registration. For an alias from before that, Grunt's default description is all there is.
 */
function followAliases({ task }: Grunt, patches: Patches): (definition: Definition) => boolean {
  const aliases = new WeakSet<object>(Object.values(task._tasks).filter(({ info }) => /^Alias for "/.test(info ?? '')));
  patches.patch<[string]>(Object.getPrototypeOf(task) as object, 'registerTask', PART, (call) => {
    const result = call.run();
    const definition = task._tasks[call.args[0]];
    if (definition?.fn.alias) aliases.add(definition);
    return result;
  });
  return (definition) => aliases.has(definition);
}

/** Tells the runs of each task that Grunt takes from its queue. Returns what gives the one that is at work. */
export function followQueue(
  grunt: Grunt,
  session: Session,
  runs: Runs,
  { state, scopes }: Shared,
): () => Frame | undefined {
  const { patches, signals } = state;
  const isAliasTask = followAliases(grunt, patches);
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
    signals.obey();
    if (isResumed) runs.rest();
    else if (isWatch) hideOwnFilesFrom(patches, definition);
    isWatching ||= isWatch;
    const frame = isResumed ? undefined : runs.start(describe(call, definition), callers.get(call.args));
    current = frame;

    const work = patches.wrap(fn, PART, (body) => {
      const result = signals.whileBlocked(() => scopes.run(frame?.task ?? frame?.outer, () => body.run()));
      if (isWatch) {
        current = undefined;
        runs.rest();
      }
      return result;
    });
    const next = patches.wrap(done, PART, (end) =>
      scopes.run(undefined, () => {
        signals.obey();
        if (frame) runs.complete(frame, end.args[0]);
        if (current === frame) current = undefined;
        signals.unlessSignalled(() => end.run());
      }),
    );
    return [work, next];
  }

  patches.patch(grunt.task, '_push', PART, (push) => {
    const [queued] = push.args;
    if (current && Array.isArray(queued)) for (const { args } of queued as Call[]) if (args) callers.set(args, current);
    return push.run();
  });
  patches.patch<[Call & { name: string }, AnyFunction, AnyFunction]>(grunt.task, 'runTaskFn', PART, (runTask) => {
    const [call, fn, done, ...rest] = runTask.args;
    return runTask.run([call, ...run(call, fn, done), ...rest]);
  });
  const undoStart = patches.patch(grunt.task, 'start', 'the start of the build', (start) => {
    undoStart();
    session.whenReady(() => {
      patches.guard('the start of the build', () => session.loaded())();
      start.run();
    });
  });
  return () => current;
}
