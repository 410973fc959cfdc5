import type { Failure, Target, Task } from '../events/events';
import type { Build } from './build';

/** What Undertaker is about to run. */
export interface Step {
  readonly name: string;
  /** `gulp --tasks` lists it. */
  readonly isRegistered: boolean;
  /** It is made by `series` or `parallel`, and does no work of its own. */
  readonly isComposite: boolean;
  /** The function, without Undertaker's wrappers. */
  readonly body: object;
}

/** A failure, with the value that was thrown, by which it is known when it comes up through other tasks. */
export interface Fault {
  readonly thrown: unknown;
  readonly failure: Failure;
  /** It ended the process, so nobody above can have dealt with it. */
  readonly isFatal?: boolean;
}

/** How a run ended. With none of these set, it succeeded. */
export interface Result {
  readonly fault?: Fault;
  readonly isAborted?: boolean;
  /** It is meant to go on for ever, as a watcher's task is. */
  readonly isLeftRunning?: boolean;
}

/** One run of one function of Undertaker's: a target, a task, both, or neither. */
export class Run {
  /** The target and the task that this run is. */
  readonly own: { target?: Target; task?: Task } = {};
  /** The target and the task to which its output belongs. */
  target?: Target;
  task?: Task;
  /** Its finish events wait for these, so that events always nest. */
  readonly children = new Set<Run>();
  result?: Result;
  /** The failures of its children. */
  readonly below: Fault[] = [];
  readonly startTime = Date.now();
  isClosed = false;
  /** Its function has returned, and returned nothing that gulp could wait for. */
  returnedNothing = false;
  hasStartedWatcher = false;

  constructor(
    readonly build: Build,
    readonly step: Step,
    readonly parent: Run | undefined,
    /** A watcher started it, or one of its ancestors. */
    readonly isTriggered: boolean,
  ) {}

  get name(): string {
    return this.task?.name ?? this.step.name;
  }

  /** It has no way left to tell gulp that it is done. */
  get cannotComplete(): boolean {
    if (!this.returnedNothing || this.step.isComposite) return false;
    const source = Function.prototype.toString.call(this.step.body);
    return /^[\w\s$]*\(\s*\)/.test(source) && !/\barguments\b|\[native code\]/.test(source);
  }
}
