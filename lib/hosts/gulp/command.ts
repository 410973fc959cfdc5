// One run of gulp-cli, from the loading of the gulpfile to the start of the tasks.
import { homedir } from 'node:os';
import { callers } from '../../process/callers';
import { type AnyFunction, patch, type Undo, undoAll } from '../../process/patch';
import { warn } from '../../console/terminal';
import type { CommandLine } from '../../options/settings';
import { listsTasks, readCommandLine, swallowedTasks } from './arguments';
import { faultFrom } from '../../build/ending';
import type { GulplogMessage } from './gulplog';
import { logText } from '../../session/observer';
import { attachTo, type Command } from './attach';
import { projectNameOf } from '../../build/project';
import type { Session } from '../../session/session';
import { sharedFlags } from './shared-flags';
import type { Undertaker } from './undertaker';
import { verbosityOf } from './verbosity';

/** Ant's words for a target that is not there, with gulp's suggestions. */
function describeMissing(error: unknown, buildFile: string): string | undefined {
  const [, name, similar] =
    /^Task never defined: (.*?)(?: - did you mean\? (.*))?$/s.exec((error as Error).message) ?? [];
  if (name === undefined) return undefined;
  const cure = similar
    ? `Did you mean ${similar
        .split(', ')
        .map((each) => `"${each}"`)
        .join(' or ')}?`
    : '';
  return `Target "${name}" does not exist in the project "${projectNameOf(buildFile)}". ${cure}`;
}

export class GulpCommand implements Command {
  private readonly early: GulplogMessage[] = [];
  private connection?: { gulp: Undertaker; session: Session; stopWatchingLoad: Undo };

  /** `antWords` are the arguments of `gulp-ant`, where that is the command. */
  constructor(
    readonly folder: string,
    private readonly antWords?: readonly string[],
  ) {}

  private readonly words = process.argv.slice(2);

  /** Whether there is a build to log. A list of tasks is printed as plain gulp prints it. */
  get runsTasks(): boolean {
    return !listsTasks(this.words);
  }

  connect(gulp: Undertaker, buildFile: string): void {
    const [words, dialect] = this.antWords ? [this.antWords, 'ant' as const] : [this.words, 'gulp' as const];
    const launchDir = process.env.INIT_CWD ?? process.cwd();
    const disowns = sharedFlags(launchDir, warn);
    const { isSilent, level } = verbosityOf(this.folder);
    const commandLine = (readsFlags: boolean): CommandLine => {
      const { flags, hostLevel = level } = readCommandLine(words, dialect, readsFlags, disowns);
      return { flags, hostLevel, isHostSilent: isSilent };
    };
    const launch = { buildFile, commandLine, baseDir: process.cwd(), launchDir };
    const { session } = attachTo(gulp, launch);
    this.connection = { gulp, session, stopWatchingLoad: this.watchLoad(session) };
    for (const { priority, print } of this.early.splice(0)) logText(priority, undefined, print);
  }

  intercept(message: GulplogMessage): boolean {
    if (!this.connection) {
      // gulp-cli may yet give up, and then nobody else would say why.
      if (message.priority === 'info') this.early.push(message);
      else message.print();
      return true;
    }
    if (message.gulpfile !== undefined) {
      const { gulp, session, stopWatchingLoad } = this.connection;
      stopWatchingLoad();
      session.launch.buildFile = message.gulpfile.replace(/^~/, () => homedir());
      this.takeOverStart(gulp, session);
    }
    return false;
  }

  /** gulp-cli prints the error of a gulpfile that does not load, and exits. */
  private watchLoad(session: Session): Undo {
    return patch(console, 'error', (original) => (...args: unknown[]) => {
      const file = callers()[0]?.file ?? '';
      if (!file.startsWith(this.folder) || !file.includes('versioned', this.folder.length)) return original(...args);
      session.fail((build) => build.faultOf(args[0]));
      logText('error', undefined, () => original(...args));
    });
  }

  /** gulp-cli's next act is `gulp.parallel(names)(callback)`, or the same with `series`. */
  private takeOverStart(gulp: Undertaker, session: Session): void {
    const replace = (compose: AnyFunction) => (names: string[]) => {
      undo();
      let start: AnyFunction;
      try {
        start = compose(this.tasksToRun(session) ?? names) as AnyFunction;
      } catch (error) {
        const missing = describeMissing(error, session.launch.buildFile);
        // A mistake in our flags can look like a missing task, and is the better thing to report.
        session.loaded();
        session.fail((build) => (missing === undefined ? build.faultOf(error) : faultFrom(missing)));
        throw error;
      }
      return (done: AnyFunction) =>
        session.whenReady(() => {
          session.loaded();
          start((...results: unknown[]) => {
            done(...results);
            // A signal that arrived while tasks blocked the event loop is seen only if the loop turns once more, in full.
            setImmediate(() => setImmediate(() => {}));
          });
        });
    };
    const undo = undoAll([patch(gulp, 'series', replace), patch(gulp, 'parallel', replace)]);
  }

  private tasksToRun(session: Session): string[] | undefined {
    return this.antWords || !session.setup.readsFlags ? undefined : swallowedTasks(this.words);
  }
}
