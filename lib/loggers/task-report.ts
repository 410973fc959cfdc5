import type { BuildEvent, Failure, MessageEvent, Target, Task, TaskEvent } from '../events/events';
import type { LoggerContext } from './context';
import { type Segment, Spool } from './files/spool';
import { type Status, BuildTree, type TimedBuild, type Unit } from './build-tree';

/** One run of a task, as a report needs it. */
export interface TaskRun {
  readonly task: Task;
  readonly target?: Target;
  readonly start: number;
  readonly end: number;
  readonly status: Status;
  readonly failures: readonly Failure[];
  readonly log: Segment;
}

/** All that a finished build has told. */
export interface BuildRecord extends TimedBuild {
  /** In the order in which they started. */
  readonly runs: readonly TaskRun[];
  /** The lines that belong to no task. */
  readonly log: Segment;
}

/** Gathers a build task by task, with the output spooled, for a report that is written at the end. */
export abstract class TaskReport extends BuildTree {
  private readonly spool: Spool;
  private readonly tasks = new Map<Unit | undefined, Pick<TaskRun, 'task' | 'target' | 'log'>>();
  private log: Segment;
  private start = 0;

  constructor(protected readonly context: LoggerContext) {
    super();
    this.spool = new Spool(context.warn);
    this.log = this.spool.segment();
  }

  /** A message as the report holds it, on one line. */
  protected abstract encode(event: MessageEvent, buildStart: number): string;

  protected abstract report(build: BuildRecord): void;

  override buildStarted(event: BuildEvent): void {
    super.buildStarted(event);
    this.start = event.time;
  }

  override taskStarted(event: TaskEvent): void {
    super.taskStarted(event);
    const { task, target } = event;
    this.tasks.set(task, { task, target, log: this.spool.segment() });
  }

  messageLogged(event: MessageEvent): void {
    (this.tasks.get(event.task)?.log ?? this.log).write(`${this.encode(event, this.start)}\n`);
  }

  buildFinished(finish: BuildEvent): void {
    const build = this.complete(finish);
    const runs = build.all.flatMap(({ unit, start, end, status, failures }) => {
      const known = this.tasks.get(unit);
      return known ? { ...known, start, end, status, failures: status === 'forgiven' ? [] : failures } : [];
    });
    try {
      this.report({ ...build, runs, log: this.log });
    } finally {
      this.tasks.clear();
      this.spool.clear();
      this.log = this.spool.segment();
    }
  }
}
