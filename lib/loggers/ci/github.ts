import { appendFileSync, statSync } from 'node:fs';
import type { BuildEvent, Task, TaskEvent } from '../../events/events';
import { messageOf } from '../../events/errors';
import type { Cause } from '../failures';
import type { Folding } from '../grouper';
import { statusOf } from '../task-report';
import { stepSummary, type SummaryRow } from './github-summary';
import { inWorkspace, ServiceLogger } from './service-logger';

const MOST_ANNOTATIONS = 10;
const LONGEST_ANNOTATION = 4096;
const LARGEST_SUMMARY = 1024 * 1024;

const escape = (text: string, special: RegExp): string => text.replace(special, encodeURIComponent);
export const escapeData = (text: string): string => escape(text, /[%\r\n]/g);
export const escapeProperty = (text: string): string => escape(text, /[%\r\n:,]/g);

/** GitHub Actions: a fold for each task, annotations, and a step summary. */
export class GitHubLogger extends ServiceLogger implements Folding {
  // A fold cannot be opened afterwards, so output waits for the task's outcome, unless that takes too long.
  readonly liveAfter = 60_000;
  private isFolded = false;
  private start = 0;
  private readonly rows = new Map<Task, SummaryRow>();

  override buildStarted(event: BuildEvent): void {
    super.buildStarted(event);
    this.start = event.time;
    this.rows.clear();
  }

  override taskStarted({ task, time }: TaskEvent): void {
    this.rows.set(task, { name: this.safe(task.name, 200), status: 'aborted', start: time, end: time });
  }

  override taskFinished(event: TaskEvent): void {
    Object.assign(this.rows.get(event.task) ?? {}, { status: statusOf(event), end: event.time });
  }

  groupStarted(start: TaskEvent, finish: TaskEvent | undefined): void {
    this.isFolded = finish !== undefined && !finish.error;
    if (this.isFolded) this.command(`::group::${escapeData(this.heading(start, finish))}`);
  }

  groupFinished(): void {
    if (this.isFolded) this.command('::endgroup::');
  }

  protected reportFailures(causes: readonly Cause[], event: BuildEvent): void {
    for (const { failure, title } of causes.slice(0, MOST_ANNOTATIONS)) {
      const file = inWorkspace(failure.file, process.env.GITHUB_WORKSPACE || event.project.baseDir);
      const properties = Object.entries({ file, line: file && failure.line, title })
        .filter(([, value]) => value !== undefined)
        .map(([name, value]) => `${name}=${escapeProperty(this.safe(String(value), 255))}`);
      this.command(
        `::error ${properties.join(',')}::${escapeData(this.safe(this.describe(failure), LONGEST_ANNOTATION))}`,
      );
    }
    this.summarize(causes, event);
  }

  private summarize(causes: readonly Cause[], { project, time }: BuildEvent): void {
    const file = process.env.GITHUB_STEP_SUMMARY;
    if (!file) return;
    const failures = causes.map(({ failure, title }) => ({
      title: this.safe(title, 200),
      text: this.safe(this.describe(failure), LONGEST_ANNOTATION),
    }));
    try {
      // GitHub drops a summary that is too large, and other commands of the step may have written to it.
      const room = LARGEST_SUMMARY - (statSync(file, { throwIfNoEntry: false })?.size ?? 0);
      const build = { name: this.safe(project.name, 200), milliseconds: time - this.start, failures };
      appendFileSync(file, stepSummary(build, [...this.rows.values()], room));
    } catch (error) {
      this.context.warn(`Cannot write the step summary ${file}: ${messageOf(error)}`);
    }
  }
}
