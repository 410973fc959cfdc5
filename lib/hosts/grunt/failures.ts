// Every error of Grunt's passes `warn` or `fatal`. What it means shows only in what these then do: exit, drop the queue
// as they do under a watcher, or return as they do under --force.
import { type AnyFunction, patch } from '../../process/patch';
import type { Grunt } from './grunt';
import type { Printing } from './log';
import type { Frame, Runs } from './runs';

/** Wraps a method, and whatever is put in its place later: grunt-contrib-watch replaces these, and calls no original. */
function keepWrapped(object: object, key: string, around: (call: () => unknown, args: unknown[]) => unknown): void {
  const wrap = (method: unknown): unknown =>
    typeof method === 'function'
      ? new Proxy(method as AnyFunction, {
          apply: (target, self, args) => around(() => target.apply(self, args), args),
        })
      : method;
  let wrapped = wrap(Reflect.get(object, key));
  Object.defineProperty(object, key, { get: () => wrapped, set: (method) => (wrapped = wrap(method)) });
}

export function followFailures(grunt: Grunt, runs: Runs, printing: Printing, current: () => Frame | undefined): void {
  let raised: { readonly error: unknown; hasStopped: boolean } | undefined;

  function stop(): void {
    if (!raised || raised.hasStopped) return;
    raised.hasStopped = true;
    runs.fail(current(), raised.error);
  }

  function raise(call: () => unknown, [error]: unknown[]): unknown {
    if (raised) return call();
    const own = (raised = { error, hasStopped: false as boolean });
    let result: unknown;
    try {
      result = printing.verdict(call);
    } finally {
      raised = undefined;
    }
    if (own.hasStopped) return result;
    if (grunt.option('force')) runs.excuse(current(), error, 'passed over with --force', 'Used --force, continuing.');
    else runs.excuse(current(), error, 'Grunt went on after this error', 'Grunt goes on.');
    return result;
  }

  for (const holder of [grunt, grunt.fail]) for (const key of ['warn', 'fatal']) keepWrapped(holder, key, raise);
  patch(
    grunt.task,
    'clearQueue',
    (clearQueue) =>
      function (...args) {
        stop();
        return clearQueue.apply(this, args);
      },
  );
  patch(
    grunt.util,
    'exit',
    (exit) =>
      function (...args) {
        stop();
        if (raised) runs.endAll();
        return exit.apply(this, args);
      },
  );
  patch(
    grunt.fail,
    'report',
    (report) =>
      function (...args) {
        runs.endAll();
        return printing.verdict(() => report.apply(this, args));
      },
  );
}
