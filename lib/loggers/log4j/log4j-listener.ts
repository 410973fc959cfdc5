import { existsSync } from '../../system/fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { BuildEvent, BuildListener, MessageEvent, TargetEvent, TaskEvent } from '../../events/events';
import type { Priority } from '../../events/priority';
import { UsageError } from '../../events/errors';
import { type LoggerContext, settingOr } from '../context';
import { describeFailures } from '../failures';
import { type Backend, fromConfiguration, fromProject } from './backends';
import { readConfiguration } from './configuration';
import type { Needs } from '../needs';

export const needs: Needs = { writes: 'elsewhere', callsForeignCode: true, usesPriorities: true };

const KEY = 'log4j.configuration';
const LEVELS: Record<Priority, string> = {
  error: 'ERROR',
  warn: 'WARN',
  info: 'INFO',
  verbose: 'DEBUG',
  debug: 'DEBUG',
};

function findFile({ properties, searchPath }: LoggerContext): string | undefined {
  const named = properties.text(KEY);
  const folders = [...(named ? [properties.entries.get(KEY)?.baseDir ?? ''] : []), ...searchPath];
  // Java takes a URL, and `file:name` for a relative path.
  const name = named?.startsWith('file:/')
    ? fileURLToPath(named)
    : (named?.replace(/^file:/, '') ?? 'log4j.properties');
  const candidates = folders.map((folder) => resolve(folder, name));
  return candidates.find((path) => existsSync(path)) ?? (named && candidates[0]);
}

function createBackend(context: LoggerContext): Backend {
  const wantsOwn = context.properties.text(KEY) === 'log4js';
  const file = wantsOwn ? undefined : findFile(context);
  if (file?.endsWith('.xml')) throw new UsageError(`Log4jListener reads .properties files only, and not ${file}.`);
  if (file) {
    const configuration = readConfiguration(context.readLog4j(file), context);
    if (configuration.appenders.size === 0)
      context.warn(`${file} has no appender in use, so Log4jListener logs nothing.`);
    return fromConfiguration(configuration);
  }
  const backend = fromProject(context.searchPath);
  if (backend) return backend;
  const places = context.searchPath.map((folder) => join(folder, 'log4j.properties')).join(' or ');
  const missing = wantsOwn ? '' : `there is no ${places}, and `;
  throw new UsageError(`Log4jListener logs nothing: ${missing}the project has not configured log4js.`);
}

/** Logs every event under Ant's categories and with Ant's texts. */
export class Log4jListener implements BuildListener {
  private readonly backend?: Backend;
  private start?: number;

  constructor(private readonly context: LoggerContext) {
    this.backend = settingOr<Backend | undefined>(context, undefined, () => createBackend(context));
  }

  buildStarted(event: BuildEvent): void {
    this.log(event, 'INFO', 'Build started.');
  }

  buildFinished(event: BuildEvent): void {
    this.finished(event, 'Build');
    this.backend?.buildFinished?.();
  }

  targetStarted(event: TargetEvent): void {
    this.log(event, 'INFO', `Target "${event.target.name}" started.`);
  }

  targetFinished(event: TargetEvent): void {
    this.finished(event, `Target "${event.target.name}"`);
  }

  taskStarted(event: TaskEvent): void {
    this.log(event, 'INFO', `Task "${event.task.name}" started.`);
  }

  taskFinished(event: TaskEvent): void {
    this.finished(event, `Task "${event.task.name}"`);
  }

  messageLogged(event: MessageEvent): void {
    this.log(event, LEVELS[event.priority], event.message);
  }

  private finished(event: BuildEvent, what: string): void {
    if (event.failures) this.log(event, 'ERROR', `${what} finished with error.`);
    else this.log(event, 'INFO', `${what} finished${event.aborted ? ' (aborted)' : ''}.`);
  }

  private log({ target, task, time, failures }: BuildEvent, level: string, message: string): void {
    const { secrets } = this.context;
    const owner = task ? `taskdefs.${secrets.clean(task.name)}` : target ? 'Target' : 'Project';
    const elapsed = time - (this.start ??= time);
    const trace = failures ? `${secrets.clean(describeFailures(failures, this.context.level))}\n` : '';
    const category = `org.apache.tools.ant.${owner}`;
    this.backend?.log({ category, level, message: secrets.clean(message), time, elapsed, trace });
  }
}
