import {
  type BuildEvent,
  type EventHandler,
  type EventName,
  type Failure,
  outcome,
  type Project,
} from '../events/events';
import type { Priority } from '../events/priority';
import { toFailure } from '../problems/failure';
import { findLine } from './project';
import { type Fault, type Result, Run, type Step } from './run';

/** One build: turns the tree of Undertaker's runs into Ant's events, and follows each failure to the top. */
export class Build {
  private readonly open = new Set<Run>();
  private readonly faults: Fault[] = [];
  private readonly described = new Map<unknown, Failure>();
  private lastId = 0;

  constructor(
    private readonly project: Project,
    private readonly fire: EventHandler,
    readonly startTime: number,
  ) {
    fire('buildStarted', { project, time: startTime });
  }

  /** The runs that are at work themselves, and not just waiting for their children. */
  get working(): Run[] {
    return [...this.open].filter((run) => run.children.size === 0);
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

  start(step: Step, caller: Run | undefined, isTriggered: boolean): Run {
    let parent = caller?.build === this ? caller : undefined;
    while (parent?.isClosed) parent = parent.parent;
    const run = new Run(this, step, parent, parent?.isTriggered ?? isTriggered);
    parent?.children.add(run);
    this.open.add(run);
    [run.target, run.task] = [parent?.target, parent?.task];

    if (step.isRegistered) {
      const above = run.task ?? run.target;
      run.target = run.own.target = { kind: 'target', id: ++this.lastId, name: step.name, parent: above };
      run.task = undefined;
      this.emit('targetStarted', { target: run.target });
    }
    if (!step.isComposite) {
      const { buildFile } = this.project;
      run.task = run.own.task = {
        kind: 'task',
        id: ++this.lastId,
        name: step.name === '<anonymous>' ? (run.target?.name ?? step.name) : step.name,
        parent: run.task ?? run.target,
        get line() {
          return findLine(buildFile, step.name, step.body);
        },
      };
      this.emit('taskStarted', { target: run.target, task: run.task });
    }
    return run;
  }

  message(run: Run | undefined, message: string, priority: Priority, time: number): void {
    const owner = run?.build === this ? run : undefined;
    this.fire('messageLogged', {
      project: this.project,
      time,
      target: owner?.target,
      task: owner?.task,
      message,
      priority,
    });
  }

  /** Logs a warning of our own. */
  remark(run: Run | undefined, text: string): void {
    this.message(run, text, 'warn', Date.now());
  }

  /** The same value thrown twice is the same error twice. */
  faultOf(thrown: unknown): Fault {
    const failure = this.described.get(thrown) ?? toFailure(thrown);
    this.described.set(thrown, failure);
    return { thrown, failure };
  }

  /** Records how a run ended. Its finish events follow as soon as those of its children have. */
  end(run: Run, result: Result): void {
    run.result ??= result;
    for (
      let next: Run | undefined = run;
      next?.result && !next.isClosed && next.children.size === 0;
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
  fail(fault: Fault): void {
    this.faults.push(fault);
  }

  finish(isForgiven = false): void {
    this.emit('buildFinished', isForgiven ? {} : outcome(this.faults.map(({ failure }) => failure)));
  }

  private close(run: Run, result: Result): void {
    run.isClosed = true;
    this.open.delete(run);
    run.parent?.children.delete(run);
    const faults = faultsOf(run, result);
    (run.parent?.below ?? this.faults).push(...faults);
    const verdict =
      faults.length === 0 && result.isAborted ? { aborted: true } : outcome(faults.map(({ failure }) => failure));
    if (run.own.task) this.emit('taskFinished', { target: run.target, task: run.task, ...verdict });
    if (run.own.target) this.emit('targetFinished', { target: run.target, ...verdict });
  }

  private emit(name: EventName, details: Partial<BuildEvent>): void {
    this.fire(name, { project: this.project, time: Date.now(), ...details });
  }
}

function faultsOf({ own, below }: Run, { fault, isAborted, isLeftRunning }: Result): Fault[] {
  // A task that was still running may have dealt with its children's failures, and one that succeeded has.
  if (!fault) return !isAborted && !isLeftRunning ? [] : own.task ? below.filter(({ isFatal }) => isFatal) : below;
  const isPassedOn = own.task ? below.some(({ thrown }) => thrown === fault.thrown) : below.length > 0;
  return isPassedOn ? below : [{ ...fault, failure: { ...fault.failure, task: own.task } }];
}
