import { flushBatch } from '../build/batch';
import { messageOf, UsageError } from '../build/problems';
import { Secrets } from '../build/secrets';
import { openReaders } from '../capture/pipes';
import { terminal, warn } from '../capture/terminal';
import { type Host, importChosen, Logging } from '../options/logging';
import { mergeOptions, type Options } from '../options/options';
import { type CommandLine, defaultSettings, type Place, resolveSettings, type Settings } from '../options/settings';
import { Build } from './build';
import { blameUnfinished, explainEnding, type ProcessEnding } from './ending';
import { SessionOutput } from './output';
import { projectDirOf, projectNameOf } from './project';
import { Residence, type Watcher } from './residence';
import type { Fault, Run, Step } from './run';
import { type Scope, scope } from './scope';

/** How a session was started. */
export interface Launch {
  buildFile: string;
  readonly launchDir: string;
  readonly baseDir: string;
  /** Present under gulp-cli, whose exit status is then the outcome. */
  readonly commandLine?: (readsFlags: boolean) => CommandLine;
}

// A task of the first build that outlasts a whole rebuild, and this long, is taken for a server.
const SERVICE_AGE_MS = 10_000;

/** The logging of one Undertaker: decides when each of its builds starts and ends. */
export class Session {
  readonly output: SessionOutput;
  logging?: Logging;
  build?: Build;
  private options: Options = {};
  private resolved?: Settings;
  private isOutdated = false;
  private readonly secrets = new Secrets(process.env);
  private readonly residence = new Residence(() => this.settle());
  private readonly createdAt = Date.now();
  private last?: { readonly hasFailed: boolean; readonly time: number };
  /** The runs that earlier builds left running. */
  private readonly leftRunning = new Set<Run>();
  private state: 'loading' | 'running' | 'ending' | 'over';
  private isCheckDue = false;

  constructor(readonly launch: Launch) {
    this.state = launch.commandLine ? 'loading' : 'running';
    this.output = new SessionOutput(this, this.state === 'loading');
  }

  get settings(): Settings {
    return (this.resolved ??= resolveSettings(this.options, this.place, this.launch.commandLine?.(this.readsFlags)));
  }

  get readsFlags(): boolean {
    return this.options.flags !== false;
  }

  get capturesChildren(): boolean {
    if (this.state === 'over' || (!this.build && this.state !== 'loading')) return false;
    try {
      return this.settings.captureChildren;
    } catch {
      // The mistake is reported when the build starts.
      return true;
    }
  }

  private get place(): Place {
    return { ...this.launch, projectDir: projectDirOf(this.launch.buildFile) };
  }

  configure(options: Options): void {
    this.options = mergeOptions(this.options, options);
    for (const secret of options.secrets ?? []) if (secret !== undefined) this.secrets.add(secret);
    this.resolved = undefined;
    const later = Object.keys(options).filter((name) => name !== 'secrets' && name !== 'captureChildren');
    this.isOutdated ||= later.length > 0;
    if (this.build && later.length > 0)
      warn(`configure() was called during a build, so ${later.join(', ')} will apply from the next.`);
  }

  /** Makes the loggers. Throws a UsageError if the settings are wrong. */
  setUp(settings?: Settings): Logging {
    if (this.logging && !this.isOutdated) return this.logging;
    const { buildFile, baseDir } = this.launch;
    const host: Host = {
      ...terminal,
      warn,
      secrets: this.secrets,
      uncaptured: (action) => scope.run('listener', action),
    };
    this.logging?.close();
    this.logging = undefined;
    this.isOutdated = false;
    return (this.logging = new Logging(
      settings ?? this.settings,
      { name: projectNameOf(buildFile), buildFile, baseDir },
      host,
    ));
  }

  /** Calls `start` once the chosen modules are loaded, which is at once unless one of them needs `import()`. */
  whenReady(start: () => void): void {
    let importing: Promise<unknown> | undefined;
    try {
      importing = scope.run('listener', () => importChosen(this.settings));
    } catch (error) {
      this.refuse(error);
    }
    if (!importing) return start();
    importing.then(
      () => process.nextTick(start),
      (error) => this.refuse(error),
    );
  }

  /** The build that is open, or a new one. */
  begin(startTime = this.state === 'loading' ? this.createdAt : Date.now()): Build | undefined {
    if (this.build || this.state === 'over') return this.build;
    let logging: Logging;
    try {
      logging = this.setUp();
    } catch (error) {
      this.refuse(error);
      // The process is ending for another reason, and that must still be told.
      logging = this.setUp(defaultSettings({}, this.place));
    }
    this.build = new Build(logging.project, logging.fire, startTime);
    this.output.release();
    this.residence.startLooking();
    return this.build;
  }

  /** gulp-cli has loaded the gulpfile, and starts the tasks. */
  loaded(): void {
    this.begin();
    if (this.state === 'loading') this.state = 'running';
  }

  fail(fault: (build: Build) => Fault): void {
    const build = this.begin();
    build?.fail(fault(build));
  }

  runStarted(step: Step, caller: Scope): Run | undefined {
    if (caller === 'watcher' && this.build && !this.isCheckDue) this.settle(true);
    return this.begin()?.start(step, typeof caller === 'object' ? caller : undefined, caller === 'watcher');
  }

  /** `run` is absent if it began before this package was loaded. */
  runEnded(run: Run | undefined, error: { thrown: unknown } | undefined): void {
    const { build } = this;
    if (run && run.build === build && !run.isClosed) {
      this.output.flush(run);
      build.end(run, error ? { fault: build.faultOf(error.thrown) } : {});
    } else if (error && !build?.hasSeen(error.thrown)) {
      this.fail((each) => each.faultOf(error.thrown));
    }
    if (run) this.leftRunning.delete(run);
    this.mayBeIdle(run?.isTriggered === true && run.parent === undefined);
  }

  watcherStarted(watcher: Watcher, run: Run | undefined): void {
    if (run) run.hasStartedWatcher = true;
    this.residence.addWatcher(watcher);
  }

  /** Looks whether the build is over, once gulp has had the chance to start the next task of a series. */
  mayBeIdle(afterRebuild = false): void {
    if (this.isCheckDue || (this.awaitsExit && !this.residence.isResident)) return;
    this.isCheckDue = true;
    const check = (): void => {
      if (!this.isCheckDue) return;
      this.isCheckDue = false;
      this.settle(false, afterRebuild);
    };
    // Whichever comes first: either may run the code that expects the reports.
    process.nextTick(check);
    queueMicrotask(check);
  }

  /** Returns whether an uncaught error was put into the log. */
  processEnded(ending: ProcessEnding): boolean {
    if (this.state === 'over') return false;
    const { status, signal, uncaught } = ending;
    if (signal) {
      this.residence.lookForServices();
      this.settle(true);
    }
    const isLoading = this.state === 'loading';
    this.state = 'ending';
    // Between builds, Ctrl-C is how a watcher is meant to end. Any other bad end is news.
    const isAsked = signal !== undefined && signal.time >= (this.last?.time ?? 0);
    const isNews = this.launch.commandLine && (uncaught || (!isAsked && status !== 0 && !this.last?.hasFailed));
    const build = isLoading ? this.begin(this.createdAt) : isNews ? this.begin() : this.build;
    if (build) {
      this.collectOutput();
      const isForgiven = this.launch.commandLine !== undefined && status === 0;
      if (isForgiven && !build.isEmpty) {
        const names = build.working.map(({ name }) => name).join(', ');
        build.message(
          undefined,
          `gulp exits with status 0, although these tasks did not complete: ${names}`,
          'warn',
          Date.now(),
        );
      }
      explainEnding(
        build,
        ending,
        [...this.leftRunning].filter((run) => run.own.task).map(({ name }) => name),
      );
      this.finish(build, isForgiven);
    }
    this.state = 'over';
    return build !== undefined && uncaught !== undefined && !this.logging?.keepsHostOutput;
  }

  /** Ends the session from code. */
  close(): void {
    const { build } = this;
    if (build) {
      this.collectOutput();
      const wasCutShort = !build.isEmpty;
      build.endAll({ isAborted: true });
      if (wasCutShort && !build.hasFailed)
        build.fail(build.faultOf('The loggers were detached before the tasks had completed.'));
      this.finish(build);
    }
    this.output.release();
    this.logging?.close();
    this.logging = undefined;
    this.state = 'over';
  }

  /** gulp-cli's own build is over only with the process: until then, a forgotten stream can still make it fail. */
  private get awaitsExit(): boolean {
    return this.launch.commandLine !== undefined && this.last === undefined;
  }

  /** Ends the build if all that still runs is meant to run for ever. */
  private settle(isUrgent = false, afterRebuild = false): void {
    const { build, residence } = this;
    if (!build || this.state !== 'running' || (residence.isStarting && !isUrgent)) return;
    if ((this.awaitsExit || !build.isEmpty) && !residence.isResident) return;
    const isService = (run: Run): boolean =>
      afterRebuild && !run.isTriggered && Date.now() - run.startTime > SERVICE_AGE_MS;
    const { working } = build;
    if (!working.every((run) => run.hasStartedWatcher || run.cannotComplete || isService(run))) return;

    this.collectOutput();
    const others = working.filter((run) => !run.hasStartedWatcher);
    // A watcher waits for the run that it started, and so will never fire again.
    blameUnfinished(
      build,
      others.filter((run) => run.isTriggered),
    );
    for (const run of others.filter((each) => !each.isTriggered)) {
      build.message(run, 'This task has not signalled completion, and is left running.', 'warn', Date.now());
    }
    for (const run of build.working) this.leftRunning.add(run);
    build.endAll({ isLeftRunning: true });
    this.finish(build);
  }

  private collectOutput(): void {
    flushBatch();
    for (const reader of openReaders()) reader.drain();
    this.output.flushAll();
  }

  private finish(build: Build, isForgiven = false): void {
    this.residence.stopLooking();
    this.build = undefined;
    this.last = { hasFailed: build.hasFailed, time: Date.now() };
    build.finish(isForgiven);
    flushBatch();
  }

  /** Stops the run for a mistake in the settings. Returns only if the process is ending already. */
  refuse(error: unknown): void {
    const text = error instanceof UsageError ? error.message : ((error as Error).stack ?? messageOf(error));
    if (this.state === 'ending') return warn(this.secrets.mask(text));
    this.state = 'over';
    this.output.release();
    warn(this.secrets.mask(text));
    process.exit(1);
  }
}
