import { fstatSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import {
  type BuildEvent,
  EVENT_NAMES,
  type EventHandler,
  type Failure,
  findings,
  outcome,
  plainFailure,
  type Problem,
  type Project,
  type Target,
  type Task,
} from '../../events/events';
import { isPriority } from '../../events/priority';
import { messageOf, UsageError } from '../../events/errors';
import { fileLines } from './file-lines';
import { type EventRecord, type FailureRecord, FORMAT, type Header, type ProblemRecord, VERSION } from './format';

function expect(condition: unknown, problem: string): asserts condition {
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

function list<Item>(value: readonly Item[] | undefined, field: string): readonly Item[] {
  expect(value === undefined || Array.isArray(value), `"${field}" is not a list`);
  return value ?? [];
}

/** Turns the records of one build back into events, and checks that they make sense. */
class StoredBuild {
  private readonly project: Project;
  private readonly units = new Map<unknown, Target | Task>();
  private readonly open = new Map<Target | Task, BuildEvent>();
  private readonly errors = new Map<number, Error>();
  /** The failures so far, which an interrupted build never got to list. */
  private readonly failures = new Map<Task | undefined, Failure>();
  /** The same for the problems. */
  private readonly problems: (readonly Problem[])[] = [];
  private taskCount = 0;
  private time: number;

  constructor(
    { project, time, launchTime }: EventRecord,
    properties: Project['properties'],
    private readonly emit: EventHandler,
  ) {
    const [name, buildFile, baseDir] = (['name', 'buildFile', 'baseDir'] as const).map((field) =>
      text(project?.[field], `project.${field}`),
    ) as [string, string, string];
    this.project = { name, buildFile, baseDir, properties };
    this.time = time;
    emit('buildStarted', {
      project: this.project,
      time,
      ...(wholeNumber(launchTime, 'launchTime') !== undefined && { launchTime }),
    });
  }

  read(record: EventRecord): void {
    const { event: name, time } = record;
    this.time = time;
    const kind = name.startsWith('task') ? 'task' : name.startsWith('target') ? 'target' : undefined;
    if (kind && name.endsWith('Started')) this.define(kind, record);
    const [target, task] = [this.find('target', record.target), this.find('task', record.task)];
    const base = { project: this.project, time, target, task };
    const unit = kind && base[kind];

    if (name === 'messageLogged') {
      expect(isPriority(record.priority), '"priority" is not one of the five');
      const message = text(record.message, 'message');
      expect(!message.includes('\n'), '"message" holds a line end');
      return this.emit(name, { ...base, priority: record.priority, message });
    }
    if (unit && name.endsWith('Started')) {
      this.open.set(unit, base);
      return this.emit(name, base);
    }
    if (kind) expect(unit && this.open.delete(unit), `it finishes a ${kind} that is not running`);
    else expect(this.open.size === 0, 'the build finishes before its targets and tasks');
    const failures = list(record.failures, 'failures').map((each) => this.failure(each));
    for (const failure of failures) this.failures.set(failure.task, failure);
    const problems = list(record.problems, 'problems').map((each) => this.problem(each));
    this.problems.push(problems);
    const warnings = list(record.warnings, 'warnings').map((each) => ({
      text: text(each.text, 'text'),
      task: this.find('task', each.task),
    }));
    this.emit(name, {
      ...base,
      ...outcome(failures),
      ...findings(problems, warnings),
      ...(record.aborted === true && { aborted: true }),
      ...(!kind && { taskCount: this.taskCount }),
    });
  }

  /** Finishes a build whose log stops early. */
  interrupt(): void {
    const { project, time } = this;
    for (const [unit, start] of [...this.open].reverse())
      this.emit(`${unit.kind}Finished`, { ...start, time, aborted: true });
    const cause = plainFailure('The build was interrupted: its log ends before the build does.');
    this.emit('buildFinished', {
      project,
      time,
      ...outcome([...this.failures.values(), cause]),
      ...findings(this.problems.flat()),
      taskCount: this.taskCount,
    });
  }

  private define(kind: 'target' | 'task', record: EventRecord): void {
    const id = record[kind];
    expect(Number.isInteger(id) && !this.units.has(id), `"${kind}" is not a new id`);
    const parent = this.units.get(record.parent);
    expect(record.parent === undefined || (parent && this.open.has(parent)), '"parent" is not running');
    if (kind === 'task') this.taskCount++;
    this.units.set(id, {
      kind,
      id: id as number,
      name: text(record.name, 'name'),
      parent,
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
    };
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
    };
  }
}

function checkHeader({ format, version }: Partial<Header>): void {
  expect(
    format === FORMAT && Number.isInteger(version) && Number(version) >= 1,
    'this is not the header of a JsonLogger log',
  );
  expect(
    Number(version) <= VERSION,
    `format version ${version} is newer than version ${VERSION}, which this release reads. Upgrade gulp-ant-loggers`,
  );
}

/** Reads a JsonLogger log and emits its events. Every build that starts also finishes. Returns whether the last did so itself. */
export function readLog(
  fd: number,
  path: string,
  properties: Project['properties'],
  emit: EventHandler,
  purpose = 'replay',
): boolean {
  let build: StoredBuild | undefined;
  let [hasHeader, hasBuild] = [false, false];
  for (const line of fileLines(fd)) {
    if (line.text.trim() === '') continue;
    try {
      let record: EventRecord & Partial<Header>;
      try {
        record = JSON.parse(line.text) as typeof record;
      } catch (error) {
        if (line.isUnfinished && (hasHeader || `{"format":"${FORMAT}","version":${VERSION}`.startsWith(line.text)))
          break;
        throw new Error('it is not valid JSON', { cause: error });
      }
      expect(typeof record === 'object' && record !== null, 'it is not a JSON object');
      // Under a watcher, a log on the console holds several builds, each with a header.
      if (!hasHeader || 'format' in record) {
        checkHeader(record);
        hasHeader = true;
        continue;
      }
      expect(
        EVENT_NAMES.includes(record.event) && !record.event.startsWith('subBuild'),
        '"event" is not one of the seven',
      );
      expect(typeof record.time === 'number' && !Number.isNaN(new Date(record.time).getTime()), '"time" is not a time');
      if (record.event === 'buildStarted') {
        build?.interrupt();
        [build, hasBuild] = [new StoredBuild(record, properties, emit), true];
        continue;
      }
      expect(build, 'no build has started');
      build.read(record);
      if (record.event === 'buildFinished') build = undefined;
    } catch (error) {
      throw new UsageError(`Cannot ${purpose} ${path}, line ${line.number}: ${messageOf(error)}.`);
    }
  }
  if (!hasBuild) {
    const { mtimeMs } = fstatSync(fd);
    const project = { name: basename(path), buildFile: path, baseDir: dirname(path) };
    build = new StoredBuild({ event: 'buildStarted', time: Math.floor(mtimeMs), project }, properties, emit);
  }
  build?.interrupt();
  return !build;
}
