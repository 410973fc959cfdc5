import {
  type BuildEvent,
  type EventHandler,
  type EventName,
  type Failure,
  findings,
  type Loading,
  outcome,
  type Pipe,
  plainFailure,
  type Problem,
  type Project,
  type Rebuild,
  type Stage,
  type Target,
  type Task,
  type Walk,
} from '../../events/events';
import { isPriority } from '../../events/priority';
import type { EventRecord, FailureRecord, PipeRecord, ProblemRecord, ProjectRecord } from './format';

export function expect(condition: unknown, problem: string): asserts condition {
  if (!condition) throw new Error(problem);
}

function text(value: unknown, field: string): string {
  expect(typeof value === 'string', `"${field}" is not a string`);
  return value;
}

function wholeNumber(value: unknown, field: string): number | undefined {
  expect(value === undefined || Number.isInteger(value), `"${field}" is not a whole number`);
  return value as number | undefined;
}

function amount(value: unknown, field: string): number {
  expect(typeof value === 'number' && value >= 0 && value < Infinity, `"${field}" is not an amount`);
  return value;
}

function list<Item>(value: readonly Item[] | undefined, field: string): readonly Item[] {
  expect(value === undefined || Array.isArray(value), `"${field}" is not a list`);
  return value ?? [];
}

function projectOf(record: ProjectRecord | undefined, properties: Project['properties']): Project {
  const field = (name: keyof ProjectRecord): string => text(record?.[name], `project.${name}`);
  return { name: field('name'), buildFile: field('buildFile'), baseDir: field('baseDir'), properties };
}

function walkOf({ folders, mostlyIn, advice }: Walk): Walk {
  return {
    folders: amount(folders, 'walk.folders'),
    mostlyIn: mostlyIn === undefined ? undefined : text(mostlyIn, 'walk.mostlyIn'),
    advice: advice === undefined ? undefined : text(advice, 'walk.advice'),
  };
}

function loadingOf(record: Loading | null): Loading {
  const modules = list(record?.modules, 'loading.modules').map((each) => ({
    name: text(each?.name, 'name'),
    start: amount(each.start, 'start'),
    time: amount(each.time, 'time'),
    ...(each.isLate === true && { isLate: true }),
    ...(each.advice !== undefined && { advice: text(each.advice, 'advice') }),
  }));
  return { modules, untimed: list(record?.untimed, 'loading.untimed').map((name) => text(name, 'loading.untimed')) };
}

function stageOf(record: Stage | null): Stage {
  const name = text(record?.name, 'name');
  const { file, line, filesIn, filesOut, bytesIn, bytesOut, time, bounds, holds, fate, walk, slowest } =
    record as Stage;
  return {
    name,
    file: file === undefined ? undefined : text(file, 'file'),
    line: wholeNumber(line, 'line'),
    filesIn: amount(filesIn, 'filesIn'),
    filesOut: amount(filesOut, 'filesOut'),
    bytesIn: amount(bytesIn, 'bytesIn'),
    bytesOut: amount(bytesOut, 'bytesOut'),
    time: time === undefined ? undefined : amount(time, 'time'),
    slowest: slowest
      ? { file: text(slowest.file, 'slowest.file'), time: amount(slowest.time, 'slowest.time') }
      : undefined,
    ...(bounds && {
      bounds: { least: amount(bounds.least, 'bounds.least'), most: amount(bounds.most, 'bounds.most') },
    }),
    ...(holds !== undefined && { holds: list(holds, 'holds').map((each) => text(each, 'holds')) }),
    ...((fate === 'stalled' || fate === 'failed') && { fate }),
    ...(walk && { walk: walkOf(walk) }),
    ...(record?.isPartial === true && { isPartial: true }),
  };
}

function rebuildOf(record: Rebuild | null): Rebuild {
  const changes = list(record?.changes, 'rebuild.changes').map((change) => {
    expect(['added', 'changed', 'deleted'].includes(change?.kind), '"kind" is not added, changed or deleted');
    return { file: text(change.file, 'file'), kind: change.kind };
  });
  return { changes, tasks: list(record?.tasks, 'rebuild.tasks').map((name) => text(name, 'rebuild.tasks')) };
}

/** Turns the records of one build back into events, and checks that they make sense. */
export class StoredBuild {
  readonly project: Project;
  private readonly subProjects = new Map<unknown, Project>();
  private readonly units = new Map<unknown, Target | Task>();
  /** What has started, and the event that would finish it. */
  private readonly open = new Map<Target | Task | Project, [EventName, BuildEvent]>();
  private readonly errors = new Map<number, Error>();
  /** The failures so far, which an interrupted build never got to list. */
  private readonly failures = new Map<Task | undefined, Failure>();
  /** The same for the problems. */
  private readonly problems: (readonly Problem[])[] = [];
  private taskCount = 0;
  private time: number;

  constructor(
    { project, time, launchTime, rebuild }: EventRecord,
    properties: Project['properties'],
    private readonly emit: EventHandler,
  ) {
    this.project = projectOf(project, properties);
    this.time = time;
    emit('buildStarted', {
      project: this.project,
      time,
      ...(wholeNumber(launchTime, 'launchTime') !== undefined && { launchTime }),
      ...(rebuild !== undefined && { rebuild: rebuildOf(rebuild) }),
    });
  }

  read(record: EventRecord): void {
    const { event: name, time } = record;
    this.time = time;
    const kind = name.startsWith('task') ? 'task' : name.startsWith('target') ? 'target' : undefined;
    if (kind && name.endsWith('Started')) this.define(kind, record);
    const [target, task] = [this.find('target', record.target), this.find('task', record.task)];
    const base = { project: (task ?? target)?.subProject ?? this.project, time, target, task };
    const unit = kind && base[kind];

    if (name === 'messageLogged' && record.enters !== undefined) return this.enter(record, base);
    if (name === 'messageLogged' && record.exits !== undefined) return this.exit(record, base);
    if (name === 'messageLogged') {
      expect(isPriority(record.priority), '"priority" is not one of the five');
      const message = text(record.message, 'message');
      expect(!message.includes('\n'), '"message" holds a line end');
      return this.emit(name, {
        ...base,
        priority: record.priority,
        message,
        ...(record.isFinding === true && { isFinding: true }),
        ...(record.rebuild !== undefined && { rebuild: rebuildOf(record.rebuild) }),
      });
    }
    if (unit && name.endsWith('Started')) {
      this.open.set(unit, [`${unit.kind}Finished`, base]);
      return this.emit(name, base);
    }
    if (kind) expect(unit && this.open.delete(unit), `it finishes a ${kind} that is not running`);
    else expect(this.open.size === 0, 'the build finishes before its targets and tasks');
    const verdict = this.verdict(record);
    const problems = list(record.problems, 'problems').map((each) => this.problem(each));
    this.problems.push(problems);
    const warnings = list(record.warnings, 'warnings').map((each) => ({
      text: text(each.text, 'text'),
      task: this.find('task', each.task),
    }));
    this.emit(name, {
      ...base,
      ...verdict,
      ...findings(problems, warnings),
      ...(record.pipes !== undefined && { pipes: list(record.pipes, 'pipes').map((each) => this.pipe(each)) }),
      ...(record.loading !== undefined && { loading: loadingOf(record.loading) }),
      ...(!kind && { taskCount: this.taskCount }),
    });
  }

  /** Finishes a build whose log stops early. */
  interrupt(time = this.time): void {
    const { project } = this;
    for (const [name, start] of [...this.open.values()].reverse()) this.emit(name, { ...start, time, aborted: true });
    const cause = plainFailure('The build was interrupted: its log ends before the build does.');
    this.emit('buildFinished', {
      project,
      time,
      ...outcome([...this.failures.values(), cause]),
      ...findings(this.problems.flat()),
      taskCount: this.taskCount,
    });
  }

  private enter(record: EventRecord, base: BuildEvent): void {
    expect(Number.isInteger(record.enters) && !this.subProjects.has(record.enters), '"enters" is not a new id');
    const project = projectOf(record.project, this.project.properties);
    this.subProjects.set(record.enters, project);
    this.open.set(project, ['subBuildFinished', { ...base, project }]);
    this.emit('subBuildStarted', { ...base, project });
  }

  private exit(record: EventRecord, base: BuildEvent): void {
    const project = this.subProjects.get(record.exits);
    expect(project && this.open.delete(project), 'it finishes a sub-build that is not running');
    this.emit('subBuildFinished', { ...base, project, ...this.verdict(record) });
  }

  private verdict(record: EventRecord): Partial<BuildEvent> {
    const failures = list(record.failures, 'failures').map((each) => this.failure(each));
    for (const failure of failures) this.failures.set(failure.task, failure);
    return { ...outcome(failures), ...(record.aborted === true && { aborted: true }) };
  }

  private define(kind: 'target' | 'task', record: EventRecord): void {
    const id = record[kind];
    expect(Number.isInteger(id) && !this.units.has(id), `"${kind}" is not a new id`);
    const parent = this.units.get(record.parent);
    expect(record.parent === undefined || (parent && this.open.has(parent)), '"parent" is not running');
    const subProject = this.subProjects.get(record.subBuild);
    expect(record.subBuild === undefined || (subProject && this.open.has(subProject)), '"subBuild" is not running');
    if (kind === 'task') this.taskCount++;
    this.units.set(id, {
      kind,
      id: id as number,
      name: text(record.name, 'name'),
      parent,
      ...(subProject && { subProject }),
      ...(wholeNumber(record.ordinal, 'ordinal') !== undefined && { ordinal: record.ordinal }),
      line: wholeNumber(record.line, 'line'),
    });
  }

  private find<Kind extends 'target' | 'task'>(
    kind: Kind,
    id: unknown,
  ): Extract<Target | Task, { kind: Kind }> | undefined {
    const unit = this.units.get(id);
    expect(id === undefined || unit?.kind === kind, `no ${kind} ${JSON.stringify(id)} has started`);
    return unit as Extract<Target | Task, { kind: Kind }> | undefined;
  }

  private failure(record: FailureRecord): Failure {
    const trace = text(record.trace, 'trace');
    const error =
      this.errors.get(record.error) ??
      Object.assign(new Error(text(record.message, 'message')), { name: text(record.name, 'name'), stack: trace });
    this.errors.set(record.error, error);
    return {
      error,
      summary: text(record.summary, 'summary'),
      text: text(record.text, 'text'),
      trace,
      file: record.file === undefined ? undefined : text(record.file, 'file'),
      line: wholeNumber(record.line, 'line'),
      column: wholeNumber(record.column, 'column'),
      task: this.find('task', record.task),
      cure: record.cure === undefined ? undefined : text(record.cure, 'cure'),
      isLost: record.isLost === true || undefined,
    };
  }

  private pipe(record: PipeRecord | null): Pipe {
    const task = this.find('task', record?.task);
    expect(task, 'a pipe has no "task"');
    return { task, stages: list(record?.stages, 'stages').map(stageOf) };
  }

  private problem(record: ProblemRecord): Problem {
    const task = this.find('task', record.task);
    expect(task, 'a problem has no "task"');
    expect(['error', 'warning'].includes(record.severity), '"severity" is neither error nor warning');
    return {
      file: text(record.file, 'file'),
      line: wholeNumber(record.line, 'line'),
      column: wholeNumber(record.column, 'column'),
      severity: record.severity,
      text: text(record.text, 'text'),
      rule: record.rule === undefined ? undefined : text(record.rule, 'rule'),
      task,
      isInError: record.isInError === true || undefined,
      isTold: record.isTold === true || undefined,
    };
  }
}
