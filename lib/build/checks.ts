import { type Check, isCheck } from '../events/checks';
import type { Pipe, Problem, Project, Stage, Task } from '../events/events';
import { levelOf } from '../events/rules';
import { oneLine, shorten } from '../events/text';
import { asText } from '../loggers/defuse';
import { clip } from '../problems/printed';
import type { Diagnosis, Holder, TaskCheck } from './check';
import { PROCESS_CHECKS } from './process-checks';
import { type CheckProblem, faultsOfRules, lineOf, StandingWarnings } from './rules';
import type { Fault, Run } from './run';

/** What a host knows of the pipes of one task. */
export interface TaskStreams {
  readonly isAtWork: boolean;
  readonly checks: readonly TaskCheck[];
  /** The stage that the pipes are waiting for, in words that follow "waiting for". */
  awaited(): Omit<Diagnosis, 'rule'> | undefined;
  /** The build is ending. Returns the stages of each pipe that was measured. */
  conclude(): Stage[][];
}

export interface RunningChild {
  readonly run: Run;
  /** As it stands in a sentence. */
  readonly command: string;
}

type Moment = (check: TaskCheck) => Diagnosis[] | undefined;

const MOST_UNTOLD = 100;

const commandsOf = (run: Run): string[] =>
  run.runningChildren.map((command) => `\`${shorten(oneLine(command()), 200)}\``);

function ancestry(run: Run | undefined): Run[] {
  return run ? [run, ...ancestry(run.parent)] : [];
}

/** The children of a `parallel` all start before any has ended, so a sibling that has ended came first in a series. */
function hadToWait(run: Run, earlier: Run): boolean {
  if (run.isTriggered && !run.parent) return false;
  return ancestry(earlier).some(({ isClosed, parent }) => isClosed && parent === run.parent);
}

/** Turns what is known of a build's pipes and children into problems. */
export class BuildChecks {
  private readonly streams = new Map<Run, TaskStreams>();
  /** The tasks whose checks have not concluded. */
  private readonly unconcluded = new Set<Run>();
  /** The tasks that ended ahead of their streams, and the steps that waited for them. */
  private readonly endedEarly = new Map<Run, Set<Run>>();
  private readonly parents = new Set<Run>();
  /** The tasks that have passed, those of sub-builds too. */
  readonly passed: Task[] = [];
  /** What fails the build once its tasks have ended. */
  private readonly errors: CheckProblem[] = [];
  /** The warnings that wait for the closing block, and the lines of those that could not. */
  private readonly untold: [Run, CheckProblem][] = [];
  private readonly told = new Set<string>();
  /** Those of the session's earlier builds. */
  standing = new StandingWarnings();
  /** False for a sub-build whose process stays, since its parent's closing block may never come. */
  hasClosingBlock = true;
  /** The build's failures by a rule, once it has been judged. */
  faults: readonly Fault[] = [];
  private isOver = false;
  private hasMoved = true;
  /** Every task at work waits for something that is known, and has since the look before the last. */
  isStanding = false;
  /** Called when that is over. */
  onMove?: () => void;

  constructor(
    private readonly project: Project,
    private readonly warn: (run: Run | undefined, text: string) => void,
  ) {}

  get children(): RunningChild[] {
    return [...this.parents].flatMap((run) => commandsOf(run).map((command) => ({ run, command })));
  }

  childrenChanged(run: Run): void {
    if (run.runningChildren.length > 0) this.parents.add(run);
    else this.parents.delete(run);
    this.moved();
  }

  /** A task, a child or a file has got on. */
  moved(): void {
    this.hasMoved = true;
    if (!this.isStanding) return;
    this.isStanding = false;
    this.onMove?.();
  }

  follow(run: Run, streams: TaskStreams): void {
    this.streams.set(run, streams);
    this.unconcluded.add(run);
  }

  /** A warning is told in the closing block. If that may never come, it `isUrgent`, and is logged as a line instead. */
  report(run: Run | undefined, diagnosis: Diagnosis, { isUrgent = false } = {}): void {
    const level = levelOf(diagnosis.rule, this.project, run?.task);
    if (level === 'off') return;
    const problem = { ...this.problemOf(run, diagnosis), severity: level, isInError: level === 'error' || undefined };
    run?.problems?.add(problem);
    if (this.isOver) return;
    if (level === 'error') return void this.errors.push(problem);
    // The closing block lists only the problems of tasks.
    if (!run) this.tell(undefined, problem);
    else if (this.untold.length < MOST_UNTOLD) this.untold.push([run, problem]);
    if (isUrgent) this.tellWarnings();
  }

  /** Logs the warnings so far as lines of their tasks, for a build that stays open. */
  tellWarnings(): void {
    for (const [run, problem] of this.untold.splice(0)) this.tell(run, problem);
  }

  /** For a build that stays open with only watchers and servers left. */
  concludeEndedTasks(): void {
    for (const run of this.unconcluded) if (run.result) this.concludeChecks(run);
  }

  /** Whether a finding of this rule is going to fail the build. */
  isBroken(rule: Check): boolean {
    return this.errors.some((each) => each.rule === rule);
  }

  /** Applies the rules to all problems of a build that has concluded, those of its sub-builds too. */
  judge(all: readonly Problem[]): Problem[] {
    const { project, standing, errors } = this;
    if (!this.hasClosingBlock) this.tellWarnings();
    const problems = all.flatMap((problem): Problem | [] => {
      const { rule, task, isInError } = problem;
      if (!isCheck(rule) || isInError) return problem;
      const level = levelOf(rule, project, task);
      if (level === 'off') return [];
      if (level === 'warning') {
        const isTold = this.told.has(lineOf({ ...problem, rule }, project)) || standing.has(problem);
        return isTold ? { ...problem, isTold } : problem;
      }
      const error = { ...problem, rule, severity: level, isInError: true, isTold: undefined };
      errors.push(error);
      return error;
    });
    standing.update(
      problems.filter(({ rule, severity }) => isCheck(rule) && severity === 'warning'),
      this.passed,
    );
    this.faults = faultsOfRules(errors, project);
    return problems;
  }

  runStarted(run: Run): void {
    this.moved();
    for (const [earlier, later] of this.endedEarly) {
      if (hadToWait(run, earlier)) later.add(run);
      if (run.step.isComposite || !ancestry(run).some((each) => later.has(each))) continue;
      for (const check of this.checksOf(earlier)) check.overtaken?.(run.name);
      this.endedEarly.delete(earlier);
    }
  }

  taskPassed(run: Run): void {
    this.moved();
    if (run.task) this.passed.push(run.task);
    if (this.streams.get(run)?.isAtWork) this.endedEarly.set(run, new Set());
  }

  /** The event loop has run dry. */
  explainStalls(): void {
    for (const run of this.streams.keys())
      if (!run.result?.fault && !run.result?.isAborted) this.apply(run, (check) => check.stalled?.());
  }

  explainExit(code: number): void {
    for (const run of this.streams.keys())
      if (run.result && !run.result.fault) this.apply(run, (check) => check.exiting?.(code));
  }

  explainHolder(holder: Holder, host: string, options: { isUrgent: boolean }): void {
    for (const each of this.find(holder.run, (check) => check.lingering?.(holder, host)))
      this.report(holder.run, each, options);
  }

  /** A signal ends the build. */
  explainWaits(working: readonly Run[]): void {
    for (const run of working) for (const wait of this.waitOf(run, { isLastSeen: false })) this.report(run, wait);
  }

  /** Returns what there will be to say if the process is killed before the next look. */
  look(working: readonly Run[]): Problem[] {
    const waits = working.flatMap((run) =>
      this.waitOf(run, { isLastSeen: true }).flatMap((wait) =>
        run.task ? { ...this.problemOf(run, wait), task: run.task } : [],
      ),
    );
    this.isStanding = !this.hasMoved && waits.length > 0 && waits.length === working.length;
    this.hasMoved = false;
    return waits;
  }

  /** Returns the figures of the pipes. */
  conclude(): Pipe[] {
    for (const run of this.unconcluded) this.concludeChecks(run);
    const pipes = [...this.streams].flatMap(([{ task }, streams]) =>
      streams.conclude().flatMap((stages) => (task ? { task, stages } : [])),
    );
    this.streams.clear();
    this.isOver = true;
    return pipes;
  }

  private checksOf(run: Run | undefined): TaskCheck[] {
    return [...PROCESS_CHECKS, ...((run && this.streams.get(run)?.checks) ?? [])];
  }

  private find(run: Run | undefined, moment: Moment): Diagnosis[] {
    return this.checksOf(run).flatMap((check) => moment(check) ?? []);
  }

  private apply(run: Run, moment: Moment): void {
    for (const each of this.find(run, moment)) this.report(run, each);
  }

  private concludeChecks(run: Run): void {
    this.unconcluded.delete(run);
    this.apply(run, (check) => check.concluding?.());
  }

  private tell(run: Run | undefined, problem: CheckProblem): void {
    const line = lineOf(problem, this.project);
    if (!this.told.has(line) && !this.standing.has(problem)) this.warn(run, line);
    this.told.add(line);
  }

  private problemOf(run: Run | undefined, { rule, text, file, line }: Diagnosis): CheckProblem {
    const task = run?.task;
    const place = file ? { file, line } : { file: this.project.buildFile, line: task?.line };
    return { ...place, severity: 'warning', text: clip(asText(oneLine(text))), rule, task };
  }

  /** What a running task is waiting for, as far as is known. */
  private waitOf(run: Run, { isLastSeen }: { isLastSeen: boolean }): Diagnosis[] {
    const wait = { task: run.name, commands: commandsOf(run), stage: this.streams.get(run)?.awaited(), isLastSeen };
    const found = this.find(run, (check) => check.interrupted?.(wait));
    return found.filter(({ rule }) => levelOf(rule, this.project, run.task) !== 'off');
  }
}
