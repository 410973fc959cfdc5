import type {
  BuildEvent,
  BuildListener,
  Failure,
  Project,
  Target,
  TargetEvent,
  Task,
  TaskEvent,
} from '../events/events';

/** A task is `forgiven` if it failed and the build succeeded all the same. */
export type Status = 'passed' | 'failed' | 'aborted' | 'forgiven';

/** A sub-build, as a level between the task that started it and its own targets. */
export interface SubBuild extends Omit<Target, 'kind' | 'id'> {
  readonly kind: 'build';
}

export type Unit = Target | Task | SubBuild;

/** One run of a target, a task or a sub-build. */
export interface BuildNode {
  readonly unit: Unit;
  readonly start: number;
  end: number;
  status: Status;
  failures: readonly Failure[];
  /** What it ran, in the order in which they started. */
  readonly children: BuildNode[];
}

/** When each part of a finished build ran, and how it ended. */
export interface TimedBuild {
  readonly start: number;
  readonly launchTime?: number;
  readonly finish: BuildEvent;
  /** In the order in which they started. */
  readonly all: readonly BuildNode[];
  /** Those that nothing else ran. */
  readonly top: readonly BuildNode[];
}

export const durationOf = ({ start, end }: Pick<BuildNode, 'start' | 'end'>): number => end - start;

const idOf = ({ unit }: BuildNode): number => (unit.kind === 'build' ? 0 : unit.id);

function parentOf({ kind, parent, subProject }: Unit): Target | Task | Project | undefined {
  return kind === 'build' || subProject === parent?.subProject ? parent : subProject;
}

/** Notes the starts and finishes of one build after another. */
export class BuildTree implements BuildListener {
  private readonly timed = new Map<Target | Task | Project | undefined, BuildNode>();
  private started?: BuildEvent;

  buildStarted(event: BuildEvent): void {
    this.started = event;
    this.timed.clear();
  }

  targetStarted({ target, time }: TargetEvent): void {
    this.open(target, target, time);
  }

  targetFinished(event: TargetEvent): void {
    this.close(event.target, event);
  }

  taskStarted({ task, time }: TaskEvent): void {
    this.open(task, task, time);
  }

  taskFinished(event: TaskEvent): void {
    this.close(event.task, event);
  }

  subBuildStarted({ project, target, task, time }: BuildEvent): void {
    this.open(project, { kind: 'build', name: project.name, parent: task ?? target, subProject: project }, time);
  }

  subBuildFinished(event: BuildEvent): void {
    this.close(event.project, event);
  }

  complete(finish: BuildEvent): TimedBuild {
    // Behind a Grouper, the starts come in another order.
    const all = [...this.timed.values()].sort((a, b) => a.start - b.start || idOf(a) - idOf(b));
    const top: BuildNode[] = [];
    for (const node of all) {
      // A report of a successful build holds no failed task: a CI service that reads it would turn the build red.
      if (node.status === 'failed' && !finish.error) node.status = 'forgiven';
      const parent = this.timed.get(parentOf(node.unit)) ?? this.timed.get(node.unit.parent);
      (parent?.children ?? top).push(node);
    }
    this.timed.clear();
    const { time: start, launchTime } = this.started ?? finish;
    return { start, launchTime, finish, all, top };
  }

  private open(key: Target | Task | Project, unit: Unit, time: number): void {
    this.timed.set(key, { unit, start: time, end: time, status: 'aborted', failures: [], children: [] });
  }

  private close(key: Target | Task | Project, { time, error, aborted, failures = [] }: BuildEvent): void {
    const node = this.timed.get(key);
    if (!node) return;
    node.end = time;
    node.status = error ? 'failed' : aborted ? 'aborted' : 'passed';
    node.failures = failures;
  }
}
