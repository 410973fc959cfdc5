import type { Priority } from '../../events/priority';
import { UsageError } from '../../events/errors';
import { type Options, refuse } from '../../options/options';

/** What the public API does. Other copies of this package call it too, so a method may be added but never changed. */
export interface Runtime {
  configure(options: Options): void;
  attach(undertaker: unknown, options: Options): () => void;
  log(priority: Priority, text: string): void;
  /** Attaches to the running gulp, the first time. `find` replaces the search for it. */
  start(find?: () => void): void;
}

// Loading these has effects, such as Node's `domain` module patching EventEmitter, so it waits for the first call.
const sessions = (): typeof import('../../core/sessions') =>
  require('../../core/sessions') as typeof import('../../core/sessions');
const locate = (): typeof import('./locate') => require('./locate') as typeof import('./locate');

function attach(undertaker: unknown, options: Options): () => void {
  const { isUndertaker } = require('./undertaker') as typeof import('./undertaker');
  if (!isUndertaker(undertaker)) refuse('attach() needs gulp, or an instance of Undertaker, as its first argument.');
  const running = locate().findRunning();
  if (running?.command.runsTasks === false) return () => {};
  // In a gulpfile, attach(gulp) is the one line by another name.
  if (running?.gulp === undertaker) runtime().start();
  const { session, detach } = (require('./attach') as typeof import('./attach')).attachTo(
    undertaker,
    locate().launchFromCode(),
  );
  try {
    session.configure(options);
    if (!session.launch.commandLine && !session.build) session.setup.open();
  } catch (error) {
    if (!session.launch.commandLine) detach();
    if (error instanceof UsageError) refuse(error.message);
    throw error;
  }
  // Without a listener, as gulp-cli has one, Undertaker throws at a failure and never calls the build's callback.
  const ignore = (): void => {};
  undertaker.on('error', ignore);
  return () => {
    undertaker.off('error', ignore);
    detach();
  };
}

function createRuntime(): Runtime {
  let hasStarted = false;
  return {
    attach,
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
