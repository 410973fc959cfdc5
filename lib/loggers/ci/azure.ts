import type { BuildEvent, TaskEvent } from '../../events/events';
import type { Cause } from '../failures';
import type { Folding } from '../grouper';
import { inWorkspace, ServiceLogger } from './service-logger';

export function escapeAzure(text: string): string {
  return text.replace(/[%;\r\n\]]/g, (character) => (character === '%' ? '%AZP25' : encodeURIComponent(character)));
}

/** Azure Pipelines: a group for each task, and an issue for each failure. */
export class AzureLogger extends ServiceLogger implements Folding {
  private isFolded = false;

  groupStarted(start: TaskEvent, finish: TaskEvent | undefined): void {
    this.isFolded = !finish?.error;
    if (this.isFolded) this.command(`##[group]${this.plainHeading(start, finish)}`);
  }

  groupFinished(): void {
    if (this.isFolded) this.command('##[endgroup]');
  }

  protected reportFailures(causes: readonly Cause[], { project }: BuildEvent): void {
    for (const { failure, title } of causes) {
      const file = inWorkspace(failure.file, process.env.BUILD_SOURCESDIRECTORY || project.baseDir);
      const path = file ? `sourcepath=${escapeAzure(this.safe(file))};` : '';
      const line = file && failure.line ? `linenumber=${failure.line};` : '';
      const text = escapeAzure(this.safe(`${title}: ${this.describe(failure)}`, 4096));
      this.command(`##vso[task.logissue type=error;${path}${line}]${text}`);
    }
  }
}
