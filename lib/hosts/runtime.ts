import type { Priority } from '../events/priority';
import type { Options } from '../options/options';

/** What the public API does. Other copies of this package call it too, so a method may be added but never changed. */
export interface Runtime {
  configure(options: Options): void;
  attach(undertaker: unknown, options: Options): () => void;
  attachGrunt(grunt: unknown): void;
  log(priority: Priority, text: string): void;
  /** Attaches to the running gulp, the first time. `find` replaces the search for it. */
  start(find?: () => void): void;
}

// Loading these has effects, such as Node's `domain` module patching EventEmitter, so it waits for the first call.
const sessions = (): typeof import('../session/observer') =>
  require('../session/observer') as typeof import('../session/observer');
const locate = (): typeof import('./gulp/locate') => require('./gulp/locate') as typeof import('./gulp/locate');

function createRuntime(): Runtime {
  let hasStarted = false;
  return {
    attach: (undertaker, options) => locate().attachFromCode(undertaker, options, () => runtime().start()),
    attachGrunt(grunt) {
      // A Gruntfile that goes on to load the main entry, for its exports, does not mean gulp by that.
      hasStarted = true;
      (require('./grunt/attach') as typeof import('./grunt/attach')).attachGrunt(grunt);
    },
    configure: (options) => sessions().configure(options),
    log: (priority, text) => sessions().log(priority, text),
    start(find = () => locate().attachToRunningGulp()) {
      if (hasStarted) return;
      hasStarted = true;
      find();
    },
  };
}

/** The first copy of this package to be used does the work for all, so that each line is logged once. */
export function runtime(): Runtime {
  return ((globalThis as Record<symbol, Runtime | undefined>)[Symbol.for('gulp-ant-loggers')] ??= createRuntime());
}
