import type { BuildEvent, TaskEvent } from '../../events/events';
import type { Cause } from '../failures';
import type { Folding } from '../grouper';
import { pathWithin } from '../problems';
import { annotationsOf } from './annotations';
import { ServiceLogger } from './service-logger';
import type { Needs } from '../needs';

export const needs: Needs = { writes: 'text', isGrouped: true, masks: 'by itself' };

export function escapeAzure(text: string): string {
  return text.replace(/[%;\r\n\]]/g, (character) => (character === '%' ? '%AZP25' : encodeURIComponent(character)));
}

/** Azure Pipelines: a group for each task, and issues for the failures and problems. */
export class AzureLogger extends ServiceLogger implements Folding {
  private isFolded = false;

  groupStarted(start: TaskEvent, finish: TaskEvent | undefined): void {
    this.isFolded = !finish?.error;
    if (this.isFolded) this.command(`##[group]${this.plainHeading(start, finish)}`);
  }

  groupFinished(): void {
    if (this.isFolded) this.command('##[endgroup]');
  }

  protected reportFailures(_causes: readonly Cause[], event: BuildEvent): void {
    const workspace = process.env.BUILD_SOURCESDIRECTORY || event.project.baseDir;
    const pathOf = (file: string): string | undefined => pathWithin(file, workspace);
    for (const annotation of annotationsOf(event, pathOf, (failure) => this.describe(failure))) {
      const { severity, file, line, column, rule, title, text } = annotation;
      const values = {
        type: severity,
        sourcepath: file,
        linenumber: line,
        columnnumber: column,
        code: rule && this.safe(rule, 255),
      };
      const properties = Object.entries(values).flatMap(([name, value]) =>
        value === undefined ? [] : `${name}=${escapeAzure(String(value))};`,
      );
      this.command(`##vso[task.logissue ${properties.join('')}]${escapeAzure(this.safe(`${title}: ${text}`, 4096))}`);
    }
  }
}
