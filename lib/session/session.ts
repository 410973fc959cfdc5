import { flushBatch } from '../events/batch';
import type { StreamedFile } from '../problems/streamed';
import type { Chunk } from '../events/chunk';
import type { Rebuild } from '../events/events';
import { hasErrorRule, levelOf } from '../events/rules';
import { describeRebuild } from '../loggers/rebuild';
import { nextTick, now, queueMicrotask } from '../system/clock';
import type { Logging } from '../reporting/logging';
import type { Options } from '../options/options';
import { Build } from '../build/build';
import {
  explainDetaching,
  explainEnding,
  explainLingering,
  explainLoading,
  explainStaying,
  type ProcessEnding,
  remarkOnUnfinished,
} from '../build/ending';
import { SessionOutput } from '../build/output';
import type { KeepAlive } from './keep-alive';
import { LoadingTimes } from './loading';
import { LastBuild } from './last-build';
import { LongLived, type Watcher } from './long-lived';
import { lineFinder } from '../build/project';
import { Watch } from '../build/rebuild';
import { StandingWarnings } from '../build/rules';
import { type Fault, type Loss, Run, type Step } from '../build/run';
import type { Scope } from '../build/scope';
import { type Launch, Setup } from './setup';
import type { Shared } from './shared';
import { WatchStalls } from './watch-stalls';

// A task of the first build that outlasts a whole rebuild, and this long, is taken for a server.
const SERVICE_AGE_MS = 10_000;
// An error waits this long for the closing block, so that a build which is about to end prints it once.
const ERROR_PATIENCE_MS = 1000;
// A lost error may still be on its way up through other streams.
const LOSS_PATIENCE_MS = 50;
// Not `performance.timeOrigin`, which loads a module.
const LAUNCH_TIME = Math.round(now() - process.uptime() * 1000);

/** Why a run failed. */
export interface RunError {
  readonly thrown: unknown;
  readonly streamed?: StreamedFile;
  /** It has been given to `errorExcused`. */
  readonly isExcused?: boolean;
}

/** The logging of one task runner: decides when each of its builds starts and ends. */
export class Session {
  readonly output: SessionOutput;
  readonly setup: Setup;
  build?: Build;
  /** Set by a host whose command stays for as long as the process has work. */
  keepAlive?: KeepAlive;
  private readonly longLived: LongLived;
  private readonly loadingTimes: LoadingTimes;
  private readonly createdAt = now();
  private readonly stalls = new WatchStalls();
  private readonly warnings = new StandingWarnings();
  private readonly last = new LastBuild();
  /** The runs that earlier builds left running. */
  private readonly leftRunning = new Set<Run>();
  private state: 'loading' | 'running' | 'ending' | 'over';
  private isCheckDue = false;
  private hasRunTask = false;
  private lastRunEnd = 0;

  constructor(
    readonly launch: Launch,
    private readonly shared: Shared,
  ) {
    this.state = launch.commandLine ? 'loading' : 'running';
    this.setup = new Setup(launch, shared);
    this.loadingTimes = new LoadingTimes(this.setup, shared.state.patches);
    this.output = new SessionOutput(this, shared.state, shared.scopes, this.state === 'loading');
    this.longLived = new LongLived(
      shared.state.timers,
      () => this.settle(),
      () => this.look(),
    );
  }

  /** The host prints as it does by itself, and nobody listens. So there is nothing to observe. */
  get isPassive(): boolean {
    if (this.state !== 'running' || !this.launch.commandLine || !this.setup.isHostAlone) return false;
    return !this.logging || !hasErrorRule(this.logging.project);
  }

  get logging(): Logging | undefined {
    return this.setup.logging;
  }

  get capturesChildren(): boolean {
    return (this.build !== undefined || this.state === 'loading') && this.setup.capturesChildren;
  }

  configure(options: Options): void {
    const postponed = this.setup.configure(options).join(', ');
    if (this.build && postponed)
      this.shared.state.terminal.warn(
        `configure() was called during a build, so ${postponed} will apply from the next.`,
      );
    if (this.state === 'loading' && !this.build) this.setup.keepWhileLoading();
    this.loadingTimes.review();
    this.shared.review();
  }

  /** Calls `start` once the chosen modules are loaded, which is at once unless one of them needs `import()`. */
  whenReady(start: () => void): void {
    let importing: Promise<unknown> | undefined;
    try {
      importing = this.setup.importModules();
    } catch (error) {
      this.refuse(error);
    }
    if (!importing) return start();
    importing.then(
      () => nextTick(start),
      (error) => this.refuse(error),
    );
  }

  /** The build that is open, or a new one. */
  begin(startTime = this.state === 'loading' ? this.createdAt : now(), rebuild?: Rebuild): Build | undefined {
    if (this.build || this.state === 'over') return this.build;
    let logging: Logging;
    try {
      logging = this.state === 'ending' ? this.setup.openAnyway() : this.setup.open();
    } catch (error) {
      return void this.refuse(error);
    }
    const opening = this.awaitsExit ? { launchTime: Math.min(LAUNCH_TIME, startTime) } : rebuild ? { rebuild } : {};
    const findLine = lineFinder(logging.project.buildFile, this.launch.host);
    if (!this.last.exists) this.setup.removeStaleReports();
    this.build = new Build(
      logging.project,
      logging.fire,
      findLine,
      this.launch.host.advise,
      startTime,
      opening,
      this.setup.sender,
    );
    this.build.checks.onMove = this.shared.state.signals.review;
    this.build.checks.standing = this.warnings;
    this.output.release();
    if (levelOf('lingering-process', logging.project) === 'off') this.keepAlive?.stop();
    this.longLived.startLooking();
    this.stalls.start();
    return this.build;
  }

  /** The host has loaded the build file, and starts the tasks. */
  loaded(): void {
    this.begin();
    if (this.state === 'loading') this.state = 'running';
    // A task may remove the package that makes pseudo-terminals.
    const { state, children } = this.shared;
    if (state.terminal.stdout.isTerminal && this.capturesChildren && this.output.isHeard) children.loadCapture();
    this.shared.review();
  }

  /** The build file has thrown this. A mistake in the settings must not hide it. */
  loadFailed(thrown: unknown): void {
    if (this.state === 'loading' && !this.build) this.setup.openAnyway();
    this.fail((build) => build.faultOf(thrown));
  }

  fail(fault: (build: Build) => Fault): void {
    const build = this.begin();
    build?.fail(fault(build));
  }

  runStarted(step: Step, caller: Scope): Run | undefined {
    this.hasRunTask = true;
    const watch = caller instanceof Watch ? caller : undefined;
    if (watch && this.build && !this.isCheckDue) this.settle({ isUrgent: true });
    // The later steps of a `series` that is a watcher's listener come from that watcher too, but for no change of their own.
    const hasNews = watch !== undefined && watch.waiting.length > 0;
    const trigger = watch?.take();
    // A command also builds again for watchers that we do not know.
    const isRebuild = this.build ? hasNews : watch || (this.launch.commandLine && this.last.exists && step.name !== '');
    if (isRebuild) {
      const [, ...later] = watch?.tasksOfListeners?.() ?? [];
      const tasks = [...new Set([...(step.parts?.() ?? [step.name]), ...later])];
      this.rebuildStarted({ changes: trigger?.changes ?? [], tasks });
    }
    const build = this.begin();
    this.loadingTimes.tasksBegin();
    return build?.start(step, caller instanceof Run ? caller : undefined, trigger);
  }

  /** Begins a build for a watcher's tasks. If one is open, they join that, and a line says so. */
  rebuildStarted(rebuild: Rebuild, time = now()): void {
    const { build } = this;
    if (!build) return void this.begin(time, rebuild);
    const message = describeRebuild(rebuild, { project: build.project, time });
    build.emit('messageLogged', {
      time,
      message,
      rebuild,
      priority: this.logging?.announcesBuilds ? 'info' : 'verbose',
    });
  }

  /** `run` is absent if it began before this package was loaded. */
  runEnded(run: Run | undefined, error: RunError | undefined): void {
    const { build } = this;
    if (run && run.build === build && !run.isClosed) {
      this.output.flush(run);
      const fault = error && build.faultOf(error.thrown, run, { streamed: error.streamed });
      // Under another identity, an error that has been told as a warning is not told again.
      build.end(run, { fault: fault && error.isExcused ? { ...fault, thrown: {} } : fault });
    } else if (error && !build?.hasSeen(error.thrown)) {
      this.fail((each) => each.faultOf(error.thrown, run, { streamed: error.streamed }));
    }
    if (error) this.tellErrorsAfter(ERROR_PATIENCE_MS);
    if (run) this.leftRunning.delete(run);
    this.lastRunEnd = now();
    this.longLived.forgetServices();
    this.mayBeIdle(run?.isTriggered && !run.parent ? 'rebuild' : undefined);
  }

  subBuildEnded(): void {
    this.tellErrorsAfter(ERROR_PATIENCE_MS);
    this.mayBeIdle('sub-build');
  }

  /** A task has had an error of which the host will not tell. */
  errorLost(run: Run, loss: Loss): void {
    if (this.build) {
      this.build.lose(run, loss);
      return this.tellErrorsAfter(this.longLived.isLongLived ? LOSS_PATIENCE_MS : ERROR_PATIENCE_MS);
    }
    // The stream has outlived its build.
    this.shared.state.timers.later(LOSS_PATIENCE_MS, () => {
      if (loss.isFound() || this.state !== 'running') return;
      this.begin()?.lose(run, loss);
      this.mayBeIdle();
    });
  }

  /** The host goes on in spite of an error, which is therefore a warning. */
  errorExcused(run: Run, loss: Loss): void {
    this.output.flush(run);
    this.build?.lose(run, loss);
    this.build?.errors.tellLosses(run);
  }

  /** What the host prints about its own progress. Only a logger that keeps the host's output shows it. */
  chatter(chunk: Chunk): void {
    this.output.log(undefined, chunk.priority, undefined, () => this.output.raw.write(chunk));
  }

  /** Ends the build, for a host that knows that its work is done and that the process stays. */
  rest(): void {
    const { build } = this;
    if (!build || this.state !== 'running') return;
    this.collectOutput();
    build.abortSubBuilds();
    this.finish(build);
  }

  watcherStarted(watcher: Watcher, run: Run | undefined): void {
    if (run) run.hasStartedWatcher = true;
    this.longLived.addWatcher(watcher);
  }

  /** Looks whether the build is over, once the host has had the chance to start the next task of a series. */
  mayBeIdle(ended?: 'rebuild' | 'sub-build'): void {
    if (this.isCheckDue || (this.awaitsExit && !this.longLived.isLongLived)) return;
    this.isCheckDue = true;
    const check = this.shared.state.patches.guard('the end of a build', () => {
      if (!this.isCheckDue) return;
      this.isCheckDue = false;
      this.settle({ isAfterRebuild: ended === 'rebuild' });
      // A sub-build ends just before its process does, which may bring the closing block.
      if (this.longLived.isLongLived && ended !== 'sub-build') this.build?.errors.tellFailures();
    });
    // Whichever comes first: either may run the code that expects the reports.
    nextTick(check);
    queueMicrotask(check);
  }

  /** Returns whether an uncaught error was put into the log. */
  processEnded(ending: ProcessEnding): boolean {
    if (this.state === 'over') return false;
    const { status, signal, uncaught } = ending;
    if (signal) {
      this.longLived.lookOnce();
      this.settle({ isUrgent: true });
    }
    const isLoading = this.state === 'loading';
    this.state = 'ending';
    const isUntold = this.launch.commandLine && this.last.leavesUntold(ending);
    const build = isLoading ? this.begin(this.createdAt) : isUntold ? this.begin() : this.build;
    if (build) {
      this.collectOutput();
      build.abortSubBuilds();
      // A handler of the signal may exit with 0, as grunt-concurrent's does.
      const isInterrupted = signal !== undefined && signal.time >= build.startTime && !build.isEmpty;
      const isForgiven = this.launch.commandLine !== undefined && status === 0 && !isInterrupted;
      if (isForgiven) remarkOnUnfinished(build, this.launch.host);
      if (isLoading && !this.hasRunTask) explainLoading(build, ending);
      explainEnding(build, ending, [...this.leftRunning], this.launch.host);
      this.finish(build, { isForgiven });
    }
    if (status === 0 && !this.last.isAskedFor(ending)) this.last.failProcessForRules();
    this.state = 'over';
    return build !== undefined && uncaught !== undefined && !this.logging?.keepsHostOutput;
  }

  /** Ends the session from code. */
  close(): void {
    const { build } = this;
    if (build) {
      this.collectOutput();
      explainDetaching(build);
      this.finish(build);
    }
    this.last.failProcessForRules();
    this.output.release();
    this.loadingTimes.stop();
    this.setup.close();
    this.state = 'over';
  }

  /** A command's own build is over only with the process: until then, a forgotten stream can still make it fail. */
  private get awaitsExit(): boolean {
    return this.launch.commandLine !== undefined && !this.last.exists;
  }

  /** Notes what the tasks wait for, or tells once what holds a process that has none left. */
  private look(): void {
    const { build, longLived } = this;
    const waits = build?.checks.look(build.working) ?? [];
    this.setup.keeper?.waiting(waits);
    this.shared.state.signals.review();
    this.keepAlive?.prune();
    const isLingering = build?.isEmpty && this.state === 'running' && this.awaitsExit && longLived.isLingering;
    const holders = (isLingering && this.keepAlive?.holders(build.checks.children)) || [];
    if (build && holders.length > 0) {
      this.keepAlive?.stop();
      explainLingering(build, holders, longLived.isLongLived, this.launch.host);
    }
    if (build) this.stalls.look(build);
    // No task is left, and whatever holds the process would also hold the verdict back.
    if (build?.checks.isBroken('lingering-process')) return this.rest();
    this.settle();
    // A server's task may hold the first build open for good.
    if (!this.awaitsExit || !longLived.isOnlyWatching) return;
    this.build?.checks.concludeEndedTasks();
    this.build?.checks.tellWarnings();
  }

  /** Ends the build if all that still runs is meant to run for ever. If that `isUrgent`, no watcher is waited for. */
  private settle({ isUrgent = false, isAfterRebuild = false } = {}): void {
    const { build, longLived } = this;
    if (!build || this.state !== 'running' || (longLived.isStarting && !isUrgent)) return;
    if ((this.awaitsExit || !build.isEmpty) && !longLived.isLongLived) return;
    const isService = (run: Run): boolean =>
      isAfterRebuild && !run.isTriggered && now() - run.startTime > SERVICE_AGE_MS;
    const { working } = build;
    const isStopped = (run: Run): boolean => build.errors.hasStopped(run);
    // A stalled run may yet complete, so it is given up only when it would hold up another build.
    const isGivenUp = (run: Run): boolean =>
      this.stalls.has(run) && (isUrgent || build.checks.isBroken('waiting-change'));
    const isOver = (run: Run): boolean => run.cannotComplete || isStopped(run) || isGivenUp(run);
    if (!working.every((run) => run.hasStartedWatcher || isService(run) || isOver(run))) return;

    this.collectOutput();
    explainStaying(build, working, this.launch.host);
    for (const run of build.working) this.leftRunning.add(run);
    build.endAll({ isLeftRunning: true });
    this.finish(build);
  }

  private tellErrorsAfter(milliseconds: number): void {
    const { build } = this;
    if (!build) return;
    const tell = build.errors.tellLater();
    this.shared.state.timers.later(milliseconds, () => {
      if (build !== this.build) return;
      this.settle();
      if (build === this.build) tell();
    });
  }

  private collectOutput(): void {
    flushBatch();
    for (const reader of this.shared.children.capture?.readers.all ?? []) reader.drain();
    this.output.flushAll();
  }

  private finish(build: Build, { isForgiven = false } = {}): void {
    this.longLived.stopLooking();
    this.stalls.stop();
    this.keepAlive?.stop();
    this.build = undefined;
    const stays = this.state === 'running' && this.launch.commandLine !== undefined;
    // In a process that stays, the end of the work is noticed late, and often only because of the signal that ends it.
    const endTime = stays ? Math.max(build.startTime, this.lastRunEnd) : now();
    this.last.ended(build.hasFailed ? 'failed' : 'passed', endTime);
    build.checks.hasClosingBlock = !(stays && this.setup.sender);
    const isComplete = !stays && !build.hasFailed;
    build.finish(isForgiven, stays, this.loadingTimes.take(isComplete ? build.checks.passed : undefined));
    flushBatch();
    if (build.checks.faults.length === 0) return;
    this.last.brokeRule();
    // The host's own output has no closing block, and an exit status needs its reason.
    if (this.logging?.keepsHostOutput && !this.logging.printsFindings)
      for (const { failure } of build.checks.faults)
        this.shared.state.terminal.warn(this.setup.secrets.mask(failure.text));
  }

  /** Stops the run for a mistake in the settings. Returns only if the process is ending already. */
  private refuse(error: unknown): void {
    if (this.state === 'ending') return this.setup.report(error);
    this.state = 'over';
    this.output.release();
    this.setup.report(error);
    process.exit(1);
  }
}
