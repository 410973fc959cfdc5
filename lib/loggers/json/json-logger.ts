import type { BuildEvent, BuildListener, EventName, Failure, MessageEvent, Output } from '../../events/events';
import { messageOf } from '../../events/errors';
import type { LoggerContext } from '../context';
import { LiveFile } from '../files/live-file';
import { replaceFile, reportDestination } from '../files/report-file';
import { type EventRecord, type FailureRecord, FORMAT, VERSION } from './format';
import type { Needs } from '../needs';

export const needs: Needs = {
  writes: 'document',
  fileKey: 'JsonLogger.file',
  liveFile: 'log.jsonl',
  takesAllLevels: true,
};

const HEADER = `${JSON.stringify({ format: FORMAT, version: VERSION })}\n`;

/** Writes every event as a line of JSON, as it happens. */
export class JsonLogger implements BuildListener {
  private output?: Output;
  private readonly errorIds = new Map<Error, number>();

  constructor(private readonly context: LoggerContext) {}

  buildStarted(event: BuildEvent): void {
    this.output = this.open();
    const { name, buildFile, baseDir } = event.project;
    // The paths of real places are not masked, here and in failures and problems: a replay annotates by them.
    const project = { name: this.mask(name), buildFile: this.mask(buildFile), baseDir };
    this.write('buildStarted', event, { project, launchTime: event.launchTime });
  }

  buildFinished(event: BuildEvent): void {
    this.write('buildFinished', event);
    if (this.output instanceof LiveFile) this.output.close();
    this.output = undefined;
    this.errorIds.clear();
  }

  targetStarted(event: BuildEvent): void {
    this.write('targetStarted', event, { name: this.mask(event.target?.name), parent: event.target?.parent?.id });
  }

  targetFinished(event: BuildEvent): void {
    this.write('targetFinished', event);
  }

  taskStarted(event: BuildEvent): void {
    const { task } = event;
    this.write('taskStarted', event, { name: this.mask(task?.name), parent: task?.parent?.id, line: task?.line });
  }

  taskFinished(event: BuildEvent): void {
    this.write('taskFinished', event);
  }

  messageLogged({ time, target, task, priority, message }: MessageEvent): void {
    // By hand, since nearly every line of a log is one of these.
    const owner = `${target ? `"target":${target.id},` : ''}${task ? `"task":${task.id},` : ''}`;
    const text = JSON.stringify(this.mask(message));
    this.output?.write(`{"event":"messageLogged","time":${time},${owner}"priority":"${priority}","message":${text}}\n`);
  }

  private open(): Output | undefined {
    const { context } = this;
    const destination = reportDestination(context, 'JsonLogger.file', 'log.jsonl');
    if (typeof destination !== 'string') {
      destination.write(HEADER);
      return destination;
    }
    try {
      replaceFile(destination, [HEADER]);
      return new LiveFile(destination, { append: true, warn: context.warn });
    } catch (error) {
      context.warn(`Cannot write ${destination}: ${messageOf(error)}`);
      return undefined;
    }
  }

  private write(name: EventName, event: BuildEvent, details?: Partial<EventRecord>): void {
    const { time, target, task, aborted } = event;
    const failures = event.failures?.map((failure) => this.failureRecord(failure));
    const record: EventRecord = {
      event: name,
      time,
      target: target?.id,
      task: task?.id,
      ...details,
      failures,
      aborted,
      problems: event.problems?.map((each) => ({
        ...each,
        text: this.mask(each.text),
        rule: each.rule && this.mask(each.rule),
        task: each.task.id,
      })),
      warnings: event.warnings?.map((each) => ({ text: this.mask(each.text), task: each.task?.id })),
    };
    this.output?.write(`${JSON.stringify(record)}\n`);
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

  private mask(text = ''): string {
    return this.context.secrets.mask(text);
  }
}
