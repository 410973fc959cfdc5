import type {
  BuildEvent,
  BuildListener,
  EventName,
  Failure,
  MessageEvent,
  Output,
  Project,
  Stage,
  Target,
  Task,
} from '../../events/events';
import { messageOf } from '../../events/errors';
import { Properties } from '../../events/properties';
import type { LoggerContext } from '../context';
import { LiveFile } from '../files/live-file';
import { replaceFile, reportDestination } from '../files/report-file';
import { type EventRecord, type FailureRecord, FORMAT, type ProjectRecord, VERSION } from './format';
import type { Needs } from '../needs';

export const needs: Needs = {
  writes: 'document',
  fileKey: 'JsonLogger.file',
  liveFile: 'log.jsonl',
  takesAllLevels: true,
  usesPriorities: true,
  showsPipes: true,
};

const HEADER = `${JSON.stringify({ format: FORMAT, version: VERSION })}\n`;
const NEEDS_ESCAPES = /[\0-\x1f"\\\ud800-\udfff]/;

export function differsOnlyInText({ time, target, task, priority }: BuildEvent, other?: BuildEvent): boolean {
  return other?.time === time && other.task === task && other.target === target && other.priority === priority;
}

/** The start of a record. By hand, as most records have little else, and JSON.stringify takes several times as long. */
function commonFields(name: EventName, { time, target, task }: BuildEvent): string {
  return `{"event":"${name}","time":${time}${target ? `,"target":${target.id}` : ''}${task ? `,"task":${task.id}` : ''}`;
}

function furtherFields(fields: Partial<EventRecord> | undefined): string {
  const text = fields ? JSON.stringify(fields).slice(1, -1) : '';
  return text && `,${text}`;
}

/** Writes every event as a line of JSON, as it happens. */
export class JsonLogger implements BuildListener {
  private output?: Output;
  private lastMessage?: MessageEvent;
  private lastStart = '';
  private readonly errorIds = new Map<Error, number>();
  private readonly subBuildIds = new Map<Project | undefined, number>();

  constructor(
    private readonly context: LoggerContext,
    private readonly masks = true,
  ) {}

  buildStarted(event: BuildEvent): void {
    this.output = this.open();
    this.write('buildStarted', event, { project: this.projectRecord(event.project), launchTime: event.launchTime });
  }

  buildFinished(event: BuildEvent): void {
    this.write('buildFinished', event);
    if (this.output instanceof LiveFile) this.output.close();
    this.output = this.lastMessage = undefined;
    this.errorIds.clear();
    this.subBuildIds.clear();
  }

  subBuildStarted(event: BuildEvent): void {
    const enters = this.subBuildIds.size + 1;
    this.subBuildIds.set(event.project, enters);
    const project = this.projectRecord(event.project);
    this.write('messageLogged', event, {
      priority: 'verbose',
      message: `Entering ${project.buildFile}`,
      enters,
      project,
    });
  }

  subBuildFinished(event: BuildEvent): void {
    const message = `Exiting ${this.mask(event.project.buildFile)}`;
    this.write('messageLogged', event, { priority: 'verbose', message, exits: this.subBuildIds.get(event.project) });
  }

  targetStarted(event: BuildEvent): void {
    this.write('targetStarted', event, this.unitRecord(event.target));
  }

  targetFinished(event: BuildEvent): void {
    this.write('targetFinished', event);
  }

  taskStarted(event: BuildEvent): void {
    this.write('taskStarted', event, this.unitRecord(event.task));
  }

  taskFinished(event: BuildEvent): void {
    this.write('taskFinished', event);
  }

  messageLogged(event: MessageEvent): void {
    const text = this.mask(event.message);
    const escaped = NEEDS_ESCAPES.test(text) ? JSON.stringify(text).slice(1, -1) : text;
    this.output?.write(`${this.startOf(event)}${escaped}"}\n`);
  }

  /** Made once for all the lines of a write, since nearly every line of a log is a message. */
  private startOf(event: MessageEvent): string {
    if (!differsOnlyInText(event, this.lastMessage)) {
      this.lastMessage = event;
      this.lastStart = `${commonFields('messageLogged', event)},"priority":"${event.priority}","message":"`;
    }
    return this.lastStart;
  }

  private open(): Output | undefined {
    const { context } = this;
    const destination = reportDestination(context, 'JsonLogger.file', 'log.jsonl');
    if (typeof destination !== 'string') {
      destination.write(HEADER);
      return destination;
    }
    try {
      const { warn, lastSignOfLife } = context;
      replaceFile(destination, [HEADER], lastSignOfLife);
      return new LiveFile(destination, { append: true, warn, lastSignOfLife });
    } catch (error) {
      context.warn(`Cannot write ${destination}: ${messageOf(error)}`);
      return undefined;
    }
  }

  private write(name: EventName, event: BuildEvent, details?: Partial<EventRecord>): void {
    this.output?.write(`${commonFields(name, event)}${furtherFields(details)}${furtherFields(this.results(event))}}\n`);
  }

  private results({ failures, aborted, problems, warnings, pipes }: BuildEvent): Partial<EventRecord> | undefined {
    if (!(failures || aborted || problems || warnings || pipes)) return undefined;
    return {
      failures: failures?.map((failure) => this.failureRecord(failure)),
      aborted,
      problems: problems?.map((each) => ({
        ...each,
        text: this.mask(each.text),
        rule: each.rule && this.mask(each.rule),
        task: each.task.id,
      })),
      warnings: warnings?.map((each) => ({ text: this.mask(each.text), task: each.task?.id })),
      pipes: pipes?.map(({ task, stages }) => ({
        task: task.id,
        stages: stages.map((each) => this.stageRecord(each)),
      })),
    };
  }

  /** The paths of real places are not masked, here and in failures, problems and stages: a replay annotates by them. */
  private projectRecord({ name, buildFile, baseDir }: Project): ProjectRecord {
    return { name: this.mask(name), buildFile: this.mask(buildFile), baseDir };
  }

  private unitRecord(unit: Target | Task | undefined): Partial<EventRecord> {
    return {
      name: this.mask(unit?.name),
      parent: unit?.parent?.id,
      subBuild: this.subBuildIds.get(unit?.subProject),
      line: unit?.kind === 'task' ? unit.line : undefined,
    };
  }

  private failureRecord({ error, summary, text, trace, file, line, column, task }: Failure): FailureRecord {
    const id = this.errorIds.get(error) ?? this.errorIds.size + 1;
    this.errorIds.set(error, id);
    return {
      error: id,
      name: this.mask(String(error.name)),
      message: this.mask(String(error.message)),
      summary: this.mask(summary),
      text: this.mask(text),
      trace: this.mask(trace),
      file,
      line,
      column,
      task: task?.id,
    };
  }

  private stageRecord({ name, file, line, filesIn, filesOut, bytesIn, bytesOut, time, slowest }: Stage): Stage {
    const masked = slowest && { file: this.mask(slowest.file), time: slowest.time };
    return { name: this.mask(name), file, line, filesIn, filesOut, bytesIn, bytesOut, time, slowest: masked };
  }

  private mask(text = ''): string {
    return this.masks ? this.context.secrets.mask(text) : text;
  }
}

/** For another process of ours, which masks for itself. */
export function unmaskedLogger(context: LoggerContext, destination: Output): JsonLogger {
  return new JsonLogger({ ...context, destination, properties: new Properties('') }, false);
}
