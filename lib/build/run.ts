import type { BuildEvent, Failure, Project, Target, Task } from '../events/events';
import type { ErrorSource } from '../problems/source';
import type { Entry, TaskProblems } from '../problems/task-problems';
import type { Clues } from '../problems/thrown';
import { now } from '../system/clock';
import type { Trigger } from './rebuild';

/** What the host is about to run. */
export interface Step {
  readonly name: string;
  /** The host lists it among its tasks. */
  readonly isRegistered: boolean;
  /** It is made by `series` or `parallel`, and does no work of its own. */
  readonly isComposite: boolean;
  /** The function, without the host's wrappers. */
  readonly body: object;
  /** For a `series` or a `parallel` that has no name: the names of the functions that it is made of. */
  readonly parts?: () => string[];
}

/** A failure, with the value that was thrown, by which it is known when it comes up through other tasks. */
export interface Fault {
  readonly thrown: unknown;
  readonly failure: Failure;
  /** The problems that the error holds. */
  readonly entries?: readonly Entry[];
  /** Its cause may be in the task's output alone. */
  readonly isVague?: boolean;
  /** The task whose stream or code gave rise to it. The host may tell of it as another's, or as nobody's. */
  readonly origin?: Run;
  /** The stream from which it came. */
  readonly source?: ErrorSource;
  /** It ended the process, so nobody above can have dealt with it. */
  readonly isFatal?: boolean;
  /** A signal ended the build. */
  readonly isInterruption?: boolean;
  /** It failed a sub-build, and so fails the task that started that, unless the task succeeds. */
  readonly isOfSubBuild?: boolean;
}

/** A sub-build, as its parent's build sees it. */
export interface SubBuildHandle {
  readonly project: Project;
  /** It runs more tasks of its parent's build file, so no logger hears of a sub-build. */
  readonly isSameProject?: boolean;
  /** Its own build's finish, once it has one. */
  readonly outcome?: BuildEvent;
  /** Finishes its targets and tasks, if they have not finished. */
  cutShort(): void;
}

/** What is known of a child process. */
export interface ChildProcessNote {
  /** The failure of a sub-build in it. */
  fault?: Fault;
}

/** An error in a task that never reached the host. */
export interface Loss extends Pick<Clues, 'streamed'> {
  readonly thrown: unknown;
  /** A few words on what happened, for the closing block of a build that it did not fail. */
  readonly label: string;
  /** One line on the cause and the cure. */
  readonly explanation: string;
  /** Somebody may have dealt with it, so it counts only as the cause of a task that never completes. */
  readonly isOnlyCause?: boolean;
  /** The host has printed it, and gone on. */
  readonly isExcused?: boolean;
  /** Somebody has got it after all. */
  isFound(): boolean;
  /** It has stopped the task for good. */
  isFinal(): boolean;
}

/** How a run ended. With none of these set, it succeeded. */
export interface Result {
  readonly fault?: Fault;
  readonly isAborted?: boolean;
  /** It is meant to go on for ever, as a watcher's task is. */
  readonly isLeftRunning?: boolean;
}

/** What a build wants to hear of the streams and child processes of its runs. */
export interface RunListener {
  /** One of the run's streams has had an error, whatever becomes of that. */
  streamFailed(run: Run, thrown: unknown, source: ErrorSource): void;
  /** An error is being thrown out of one of the run's streams. */
  streamThrows(run: Run, source: ErrorSource): void;
  childrenChanged(run: Run): void;
}

/** One run of one step of the host's: a target, a task, both, or neither. */
export class Run {
  /** The target and the task that this run is. */
  readonly own: { target?: Target; task?: Task } = {};
  /** The target and the task to which its output belongs. */
  target?: Target;
  task?: Task;
  /** Those of that task. */
  problems?: TaskProblems;
  failedChild?: Clues['child'];
  /** The child process that started last, and the last one that did not end well. */
  newestProcess?: ChildProcessNote;
  failedProcess?: ChildProcessNote;
  /** The commands of its child processes that have not ended. */
  readonly runningChildren: (() => string)[] = [];
  /** The sub-build that this run is. */
  subBuild?: SubBuildHandle;
  /** How many of the runs that it started are open. Its finish events wait for them, so that events always nest. */
  openChildren = 0;
  result?: Result;
  /** The failures of its children. */
  readonly below: Fault[] = [];
  readonly startTime = now();
  /** Where its start and its end come among those of all runs of the build. */
  readonly span = { start: 0, end: Infinity };
  isClosed = false;
  /** Its function has returned, and returned nothing that the host could wait for. */
  returnedNothing = false;
  /** What its function returned. It is let go when the run is over. */
  returned?: unknown;
  /** Whether the host has thrown this over what the function returned. */
  wasRefusedWith?: (this: Run, thrown: unknown) => boolean;
  hasStartedWatcher = false;

  constructor(
    readonly build: RunListener,
    readonly step: Step,
    readonly parent: Run | undefined,
    /** Present if a watcher started it, or one of its ancestors. */
    readonly trigger: Trigger | undefined,
  ) {}

  get isTriggered(): boolean {
    return this.trigger !== undefined;
  }

  get name(): string {
    return this.task?.name ?? this.step.name;
  }

  /** Notes a child process. Returns what to call with its exit status. */
  childStarted(command: () => string, folder: string): (status: number | null) => void {
    const ended = this.problems?.places.childStarted(folder);
    const note = (this.newestProcess = {});
    this.runningChildren.push(command);
    this.build.childrenChanged(this);
    return (status) => {
      this.runningChildren.splice(this.runningChildren.indexOf(command), 1);
      this.build.childrenChanged(this);
      ended?.();
      if (status !== 0) this.failedProcess = note;
      if (status) this.failedChild = { command: command(), status };
    };
  }

  /** It has no way left to tell the host that it is done. */
  get cannotComplete(): boolean {
    if (!this.returnedNothing || this.step.isComposite) return false;
    const source = Function.prototype.toString.call(this.step.body);
    return /^[\w\s$]*\(\s*\)/.test(source) && !/\barguments\b|\[native code\]/.test(source);
  }
}
