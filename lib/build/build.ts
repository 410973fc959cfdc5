import {
  type BuildEvent,
  cureLines,
  type EventHandler,
  type EventName,
  findings,
  type Loading,
  outcome,
  type Project,
} from '../events/events';
import type { Priority } from '../events/priority';
import { splitLines } from '../events/text';
import { Places } from '../problems/places';
import type { ErrorSource } from '../problems/source';
import { TaskProblems } from '../problems/task-problems';
import type { Clues } from '../problems/thrown';
import { now } from '../system/clock';
import { BuildChecks } from './checks';
import { type Adviser, withCure } from './cures';
import { BuildErrors } from './errors';
import { ErrorsOfStreams } from './errors-of-streams';
import type { LineFinder } from './project';
import type { Trigger } from './rebuild';
import { type Fault, type SubBuildHandle, type Loss, type Result, Run, type RunListener, type Step } from './run';
import type { ParentLink } from './parent-link';

/** Loaded when something goes wrong. */
const words = (): typeof import('./last-words') => require('./last-words') as typeof import('./last-words');

/** One build: turns the tree of Undertaker's runs into Ant's events, and follows each failure to the top. */
export class Build implements RunListener {
  private readonly open = new Set<Run>();
  private readonly faults: Fault[] = [];
  private readonly described = new Map<unknown, Fault>();
  /** One for each task that has started. */
  private readonly problems: TaskProblems[] = [];
  private readonly subBuilds = new Set<SubBuildHandle>();
  readonly errors = new BuildErrors((...line) => this.say(...line));
  private readonly streamErrors = new ErrorsOfStreams();
  /** For each name, the functions that have had it for lack of their own. */
  private readonly nameless = new Map<string, Map<object, number>>();
  readonly checks: BuildChecks;
  private lastId = 0;
  private moments = 0;

  constructor(
    readonly project: Project,
    private readonly fire: EventHandler,
    private readonly findLine: LineFinder,
    private readonly advise: Adviser,
    readonly startTime: number,
    opening: Pick<BuildEvent, 'launchTime' | 'rebuild'>,
    private readonly sender?: ParentLink,
  ) {
    this.checks = new BuildChecks(project, (run, text) => this.say(run, text, 'warn', { isFinding: true }));
    this.emit('buildStarted', { time: startTime, ...opening });
  }

  /** The runs that are at work themselves, and not just waiting for their children. */
  get working(): Run[] {
    return [...this.open].filter((run) => run.openChildren === 0);
  }

  get isEmpty(): boolean {
    return this.open.size === 0;
  }

  get hasFailed(): boolean {
    return this.faults.length > 0;
  }

  hasSeen(thrown: unknown): boolean {
    return this.described.has(thrown);
  }

  newId(): number {
    return ++this.lastId;
  }

  start(step: Step, caller: Run | undefined, trigger?: Trigger): Run {
    let parent = caller?.build === this ? caller : undefined;
    while (parent?.isClosed) parent = parent.parent;
    const run = new Run(this, step, parent, parent ? parent.trigger : trigger);
    run.span.start = ++this.moments;
    if (parent) parent.openChildren++;
    this.open.add(run);
    run.target = parent?.target;
    run.task = parent?.task;
    run.problems = parent?.problems;

    if (step.isRegistered) {
      const above = run.task ?? run.target;
      run.target = run.own.target = { kind: 'target', id: this.newId(), name: step.name, parent: above };
      run.task = run.problems = undefined;
      this.emit('targetStarted', { target: run.target });
    }
    if (!step.isComposite) {
      const name = step.name === '<anonymous>' ? (run.target?.name ?? step.name) : step.name;
      const ordinal = name === step.name && name !== '<anonymous>' ? 1 : this.ordinalOf(name, step.body);
      run.task = run.own.task = {
        kind: 'task',
        id: this.newId(),
        name,
        ...(ordinal > 1 && { ordinal }),
        parent: run.task ?? run.target,
        line: this.findLine(step.name, step.body),
      };
      this.problems.push((run.problems = new TaskProblems(run.task, this.project)));
      this.emit('taskStarted', { target: run.target, task: run.task });
    }
    this.checks.runStarted(run);
    return run;
  }

  streamFailed(run: Run, thrown: unknown, source: ErrorSource): void {
    this.streamErrors.add(run, thrown, source);
  }

  streamThrows(run: Run, source: ErrorSource): void {
    this.streamErrors.noteThrow(run, source);
  }

  childrenChanged(run: Run): void {
    this.checks.childrenChanged(run);
  }

  startSubBuild(subBuild: SubBuildHandle, starter: Run | undefined, time: number): Run {
    const { project } = subBuild;
    const run = this.start({ name: project.name, isRegistered: false, isComposite: true, body: subBuild }, starter);
    run.subBuild = subBuild;
    run.problems = undefined;
    this.subBuilds.add(subBuild);
    if (!subBuild.isSameProject) this.emit('subBuildStarted', { project, time, target: run.target, task: run.task });
    return run;
  }

  /** A watcher builds again, so what its last sub-build found no longer stands. */
  supersede({ build, subBuild, parent, below }: Run): void {
    if (build !== this || !subBuild) return;
    this.subBuilds.delete(subBuild);
    this.errors.forget(below);
    const faults = parent?.below ?? this.faults;
    faults.splice(0, Infinity, ...faults.filter((fault) => !below.includes(fault)));
  }

  /** They may well go on, so none is blamed for not having completed. */
  abortSubBuilds(): void {
    for (const run of this.open) if (run.subBuild) this.end(run, { isAborted: true });
  }

  /** Logs a line of output. It is for the caller to send that to a parent build. */
  message(run: Run | undefined, message: string, priority: Priority, time: number): void {
    const owner = run?.build === this ? run : undefined;
    this.fire('messageLogged', {
      project: this.projectOf(owner),
      time,
      target: owner?.target,
      task: owner?.task,
      message,
      priority,
    });
    const reader = owner?.problems?.reader;
    if (reader?.note(message, priority)) reader.read();
  }

  /** Logs a warning of our own. */
  remark(run: Run | undefined, text: string): void {
    this.say(run, text, 'warn');
  }

  /** The same value thrown twice is the same error twice. */
  faultOf(thrown: unknown, run?: Run, clues: Partial<Clues> = {}): Fault {
    // An exit status is the same number for different children.
    const known = typeof thrown === 'number' && run?.own.task ? undefined : this.described.get(thrown);
    const ofSubBuild = run?.failedProcess?.fault;
    const cause =
      ofSubBuild && run.below.includes(ofSubBuild) && words().onlyTellsOfExit(thrown) ? ofSubBuild : undefined;
    const fault = known ?? cause ?? this.newFault(thrown, run, { ...clues, child: run?.failedChild });
    this.described.set(thrown, fault);
    return fault;
  }

  /** Records an error of which the host will not tell. */
  lose(run: Run, loss: Loss): void {
    this.errors.add(run, this.newFault(loss.thrown, run, { streamed: loss.streamed }), loss);
  }

  /** Records how a run ended. Its finish events follow as soon as those of its children have. */
  end(run: Run, result: Result): void {
    let { fault } = result;
    if (fault && !run.own.task && run.below.length === 0) this.blameOrigin(fault);
    if (fault && !run.result && !run.below.some(({ thrown }) => thrown === result.fault?.thrown)) {
      fault = withCure(fault, run, this.project, this.advise);
      if (run.own.task) this.noteFault(run, fault);
    }
    if (!run.result) run.span.end = ++this.moments;
    run.result ??= { ...result, fault };
    for (
      let next: Run | undefined = run;
      next?.result && !next.isClosed && next.openChildren === 0;
      next = next.parent
    ) {
      this.close(next, next.result);
    }
  }

  /** Ends every run that has not ended. */
  endAll(result: Result): void {
    for (const run of [...this.open].reverse()) this.end(run, result);
  }

  /** Records a failure that belongs to no running task. */
  fail(given: Fault): void {
    const fault = withCure(given, undefined, this.project, this.advise);
    this.noteFault(undefined, fault);
    // Ctrl-C reaches a watcher's sub-build too, which may have ended first.
    const others = this.faults.filter(({ isInterruption }) => !(isInterruption && fault.isInterruption));
    this.faults.splice(0, Infinity, ...others, fault);
  }

  finish(isForgiven: boolean, stays: boolean, loading?: Loading): void {
    this.noteHandledErrors();
    const faults = isForgiven ? [] : this.faults;
    const warnings = this.errors.warnings(
      faults,
      isForgiven && this.hasFailed ? 'the exit status is 0 despite this error' : 'this error was not passed on',
    );
    // No closing block tells of a task that never completed, if the host takes that for a success.
    for (const { thrown, failure } of isForgiven ? this.faults : [])
      for (const line of this.errors.knows(thrown) ? [] : cureLines(failure))
        this.say(undefined, line, 'warn', { isFinding: true });
    const outcomes = [...this.subBuilds].flatMap((subBuild) => subBuild.outcome ?? []);
    const pipes = [...this.checks.conclude(), ...outcomes.flatMap((each) => each.pipes ?? [])];
    const problems = this.checks.judge([
      ...this.problems.flatMap((each) => each.list()),
      ...outcomes.flatMap((each) => each.problems ?? []),
    ]);
    faults.push(...this.checks.faults);
    this.sender?.closing(stays, faults, (fault) => this.errors.isTold(fault));
    this.emit('buildFinished', {
      ...outcome(faults.map(({ failure }) => failure)),
      ...findings(problems, [...outcomes.flatMap((each) => each.warnings ?? []), ...warnings]),
      ...(pipes.length > 0 && { pipes }),
      ...(loading && { loading }),
      taskCount: outcomes.reduce((sum, { taskCount = 0 }) => sum + taskCount, this.problems.length),
    });
  }

  /** Logs words of our own, which are not read for problems. */
  say(run: Run | undefined, text: string, priority: Priority, marks?: Pick<BuildEvent, 'isFinding'>): void {
    const owner = run?.build === this ? run : undefined;
    const place = { project: this.projectOf(owner), target: owner?.target, task: owner?.task };
    for (const message of splitLines(text)) this.emit('messageLogged', { ...place, message, priority, ...marks });
  }

  emit(name: EventName, details: Partial<BuildEvent>): void {
    const event = { project: this.project, time: now(), ...details };
    this.sender?.record(name, event);
    this.fire(name, event);
  }

  private ordinalOf(name: string, body: object): number {
    const ordinals = this.nameless.get(name) ?? new Map<object, number>();
    this.nameless.set(name, ordinals);
    if (!ordinals.has(body)) ordinals.set(body, ordinals.size + 1);
    return ordinals.get(body) ?? 1;
  }

  /** `run` is the one that the host has named, or the one whose code was running. */
  private newFault(thrown: unknown, run: Run | undefined, clues: Partial<Clues>): Fault {
    const { afterEndOf, examine, overResultOf, withSource } = words();
    const { run: maker, source } = this.streamErrors.find(thrown) ?? {};
    const refused = [...this.open].find((each) => each.wasRefusedWith?.(thrown));
    const origin = refused ?? maker ?? run;
    const places = origin?.problems?.places ?? new Places(this.project.baseDir);
    const { failure, ...rest } = examine(thrown, { ...clues, places, source, task: run?.name });
    const fault = { thrown, origin, source, failure: withSource(failure, source, this.project), ...rest };
    const task = origin?.own.task;
    if (task && refused) return { ...fault, failure: overResultOf(task, fault.failure, this.project) };
    // An error that the host itself gives for a task that has ended may well have arisen in time.
    const isLate = task && origin.result && !origin.result.fault && (origin === maker || clues.isUncaught);
    return isLate ? { ...fault, failure: afterEndOf(task, fault.failure) } : fault;
  }

  /** Fails the task in which an error arose, if that is still running. The host would leave it so. */
  private blameOrigin(fault: Fault): void {
    const { origin } = fault;
    if (origin?.build === this && origin.own.task && !origin.result) this.end(origin, { fault });
  }

  private noteHandledErrors(run?: Run): void {
    for (const error of this.streamErrors.take(run)) if (!this.errors.knows(error.thrown)) words().noteHandled(error);
  }

  private noteFault(run: Run | undefined, fault: Fault): void {
    for (const entry of fault.entries ?? []) run?.problems?.add(entry);
    // The faults that we put into words ourselves come only as the build ends.
    if (this.described.has(fault.thrown)) this.errors.add(run, fault);
  }

  private projectOf(run: Run | undefined): Project {
    return (run?.task ?? run?.target)?.subProject ?? this.project;
  }

  private close(run: Run, result: Result): void {
    run.subBuild?.cutShort();
    run.isClosed = true;
    if (!result.isLeftRunning) run.returned = undefined;
    this.open.delete(run);
    if (run.parent) run.parent.openChildren--;
    if (run.own.task) this.noteHandledErrors(run);
    const faults = faultsOf(run, result);
    (run.parent?.below ?? this.faults).push(...faults);
    const verdict =
      faults.length === 0 && result.isAborted ? { aborted: true } : outcome(faults.map(({ failure }) => failure));
    if (run.own.task && run.problems) {
      this.errors.tellLosses(run);
      if (faults.length > 0) run.problems.blameTools();
      else if (!result.isAborted) {
        if (run.failedChild) words().noteIgnoredStatus(run);
        this.checks.taskPassed(run);
      }
      run.problems.taskFinished();
      this.emit('taskFinished', { target: run.target, task: run.task, ...verdict, ...findings(run.problems.list()) });
    }
    if (run.own.target) this.emit('targetFinished', { target: run.target, ...verdict });
    if (run.subBuild && !run.subBuild.isSameProject)
      this.emit('subBuildFinished', { project: run.subBuild.project, target: run.target, task: run.task, ...verdict });
  }
}

function faultsOf(run: Run, { fault, isAborted, isLeftRunning }: Result): Fault[] {
  const { own, below } = run;
  // A task that was still running may have dealt with its children's failures, and one that succeeded has.
  if (!fault && !isAborted && !isLeftRunning) return [];
  // Ctrl-C reaches a sub-build too, and is to be told once.
  const stands = (each: Fault): boolean | undefined => each.isFatal || (each.isOfSubBuild && !each.isInterruption);
  if (!fault) return own.task ? below.filter(stands) : below;
  const isPassedOn = own.task ? below.some(({ thrown }) => thrown === fault.thrown) : below.length > 0;
  if (isPassedOn) return below;
  return [
    ...below.filter(({ isOfSubBuild }) => isOfSubBuild),
    { ...fault, failure: { ...(own.task ? words().withLastWords(fault, run) : fault.failure), task: own.task } },
  ];
}
