import type { BuildEvent, BuildListener, Failure, MessageEvent, Target, Task, TaskEvent } from '../events/events';
import type { LoggerContext } from './context';
import { type Segment, Spool } from './files/spool';

/** A task is `forgiven` if it failed and the build succeeded all the same. */
export type Status = 'passed' | 'failed' | 'aborted' | 'forgiven';

export function statusOf(finish: BuildEvent): Status {
  return finish.error ? 'failed' : finish.aborted ? 'aborted' : 'passed';
}

/** A report of a successful build holds no failed task: a CI service that reads it would turn the build red. */
export function finalStatus(status: Status, buildFinish: BuildEvent): Status {
  return status === 'failed' && !buildFinish.error ? 'forgiven' : status;
}

/** One run of a task, as a report needs it. */
export interface TaskRun {
  readonly task: Task;
  readonly target?: Target;
  readonly start: number;
  end: number;
  status: Status;
  failures: readonly Failure[];
  readonly log: Segment;
}

/** All that a finished build has told. */
export interface BuildRecord {
  readonly start: number;
  readonly finish: BuildEvent;
  /** In the order in which they started. */
  readonly runs: readonly TaskRun[];
  /** The lines that belong to no task. */
  readonly log: Segment;
}

/** Gathers a build task by task, with the output spooled, for a report that is written at the end. */
export abstract class TaskReport implements BuildListener {
  private readonly spool: Spool;
  private readonly runs = new Map<Task | undefined, TaskRun>();
  private log: Segment;
  private start = 0;

  constructor(protected readonly context: LoggerContext) {
    this.spool = new Spool(context.warn);
    this.log = this.spool.segment();
  }

  /** A message as the report holds it, on one line. */
  protected abstract encode(event: MessageEvent, buildStart: number): string;

  protected abstract report(build: BuildRecord): void;

  buildStarted(event: BuildEvent): void {
    this.start = event.time;
  }

  taskStarted({ task, target, time }: TaskEvent): void {
    const log = this.spool.segment();
    this.runs.set(task, { task, target, start: time, end: time, status: 'aborted', failures: [], log });
  }

  taskFinished(event: TaskEvent): void {
    const run = this.runs.get(event.task);
    if (run) Object.assign(run, { end: event.time, status: statusOf(event), failures: event.failures ?? [] });
  }

  messageLogged(event: MessageEvent): void {
    (this.runs.get(event.task)?.log ?? this.log).write(`${this.encode(event, this.start)}\n`);
  }

  buildFinished(finish: BuildEvent): void {
    for (const run of this.runs.values()) {
      run.status = finalStatus(run.status, finish);
      if (run.status === 'forgiven') run.failures = [];
    }
    try {
      this.report({ start: this.start, finish, runs: [...this.runs.values()], log: this.log });
    } finally {
      this.runs.clear();
      this.spool.clear();
      this.log = this.spool.segment();
    }
  }
}
