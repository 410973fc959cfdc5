// One run of gulp-cli, from the loading of the gulpfile to the start of the tasks.
import { homedir } from 'node:os';
import { didYouMean } from '../../events/errors';
import { callers } from '../../process/callers';
import { type AnyFunction, type Call, type Undo, undoAll } from '../../process/patch';
import type { CommandLine } from '../../options/settings';
import { listsTasks, misreadProperty, readCommandLine, swallowedTasks } from './arguments';
import { faultFrom } from '../../build/ending';
import type { GulplogMessage } from './gulplog';
import type { Command, GulpHost } from './attach';
import { projectNameOf } from '../../build/project';
import type { Session } from '../../session/session';
import type { Launch } from '../../session/setup';
import { setImmediate } from '../../system/clock';
import { sharedFlags } from './shared-flags';
import type { Undertaker } from './undertaker';
import { verbosityOf } from './verbosity';

const MOST_TARGETS = 12;

const targetsOf = (gulp: Undertaker): string[] => Object.keys(gulp.registry().tasks());

function listTargets(targets: readonly string[]): string {
  if (targets.length === 0) return 'It has none: export a function from the gulpfile.';
  if (targets.length > MOST_TARGETS) return `To list its ${targets.length} targets, run: gulp --tasks`;
  return `Its targets are: ${targets.join(', ')}`;
}

/** Ant's words for a target that is not there, with gulp's suggestions, or else with the `targets` if they are given. */
function describeMissing(error: unknown, { buildFile, host }: Launch, targets?: readonly string[]): string | undefined {
  const [, name, similar] =
    /^Task never defined: (.*?)(?: - did you mean\? (.*))?$/s.exec((error as Error).message) ?? [];
  if (name === undefined) return undefined;
  const cure = similar
    ? `Did you mean ${similar
        .split(', ')
        .map((each) => `"${each}"`)
        .join(' or ')}?`
    : targets
      ? didYouMean(name, targets, listTargets(targets))
      : '';
  return `Target "${name}" does not exist in the project "${projectNameOf(buildFile, host)}". ${cure}`;
}

export class GulpCommand implements Command {
  private readonly early: GulplogMessage[] = [];
  private isAside = false;
  private connection?: { gulp: Undertaker; session: Session; stopWatchingLoad: Undo };

  /** `antWords` are the arguments of `gulp-ant`, where that is the command. */
  constructor(
    readonly host: GulpHost,
    readonly folder: string,
    private readonly antWords?: readonly string[],
  ) {}

  private readonly words = process.argv.slice(2);

  /** Whether there is a build to log. A list of tasks is printed as plain gulp prints it. */
  get runsTasks(): boolean {
    return !listsTasks(this.words);
  }

  /** For a command that runs no tasks. Ends it if that is gulp's misreading of a property. */
  refuseMisreading(): void {
    const { isInvited, state } = this.host.observer;
    const mistake = isInvited && misreadProperty(this.words);
    if (!mistake) return;
    state.terminal.warn(mistake);
    process.exit(1);
  }

  connect(gulp: Undertaker, buildFile: string): void {
    const [words, dialect] = this.antWords ? [this.antWords, 'ant' as const] : [this.words, 'gulp' as const];
    const launchDir = process.env.INIT_CWD ?? process.cwd();
    const disowns = sharedFlags(launchDir, this.host.observer.state.terminal.warn);
    const { isSilent, level } = verbosityOf(this.folder, this.words);
    const commandLine = (readsFlags: boolean): CommandLine => {
      const { flags, hostLevel = level } = readCommandLine(words, dialect, readsFlags, disowns);
      return { flags, hostLevel, isHostSilent: isSilent };
    };
    const launch = { buildFile, commandLine, baseDir: process.cwd(), launchDir };
    const { session } = this.host.attach(gulp, launch);
    this.connection = { gulp, session, stopWatchingLoad: this.watchLoad(session) };
    for (const { priority, print } of this.early.splice(0)) this.host.observer.logText(priority, undefined, print);
  }

  intercept(message: GulplogMessage): boolean {
    if (!this.connection) {
      // gulp-cli has chosen a gulp that we do not know, such as gulp 3.
      this.isAside ||= message.gulpfile !== undefined;
      if (this.isAside) for (const { print } of this.early.splice(0)) print();
      // gulp-cli may yet give up, and then nobody else would say why.
      if (message.priority === 'info' && !this.isAside) this.early.push(message);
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
    const { observer } = this.host;
    return observer.state.patches.patch(console, 'error', "the gulpfile's error", (call) => {
      const file = callers()[0]?.file ?? '';
      if (!file.startsWith(this.folder) || !file.includes('versioned', this.folder.length)) return call.run();
      session.loadFailed(call.args[0]);
      return observer.logText('error', undefined, () => call.run());
    });
  }

  /** gulp-cli's next act is `gulp.parallel(names)(callback)`, or the same with `series`. */
  private takeOverStart(gulp: Undertaker, session: Session): void {
    const { patches } = this.host.observer.state;
    const part = 'the start of the build';
    const compose = (call: Call<[string[]]>): AnyFunction => {
      undo();
      const names = this.tasksToRun(gulp, session) ?? call.args[0];
      try {
        return patches.wrap<[AnyFunction]>(call.run([names]), part, startWhenReady);
      } catch (error) {
        const missing = describeMissing(error, session.launch, this.antWords ? undefined : targetsOf(gulp));
        // A mistake in our flags can look like a missing task, and is the better thing to report.
        session.loaded();
        session.fail((build) => (missing === undefined ? build.faultOf(error) : faultFrom(missing)));
        throw error;
      }
    };
    function startWhenReady(start: Call<[AnyFunction]>): void {
      const done = (...results: unknown[]): void => {
        start.args[0](...results);
        // A signal that arrived while tasks blocked the event loop is seen only if the loop turns once more, in full.
        setImmediate(() => setImmediate(() => {}));
      };
      session.whenReady(() => {
        patches.guard(part, () => session.loaded())();
        start.run([done]);
      });
    }
    const undo = undoAll(['series', 'parallel'].map((method) => patches.patch(gulp, method, part, compose)));
  }

  private tasksToRun(gulp: Undertaker, session: Session): string[] | undefined {
    return this.antWords || !session.setup.readsFlags ? undefined : swallowedTasks(this.words, targetsOf(gulp));
  }
}
