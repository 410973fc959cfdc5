import type { TaskEvent } from '../../events/events';
import type { Folding } from '../grouper';
import { ServiceLogger } from './service-logger';

/** GitLab CI: a section for each task, collapsed unless the task failed or was shown live. */
export class GitLabLogger extends ServiceLogger implements Folding {
  private sections = 0;
  private section = '';

  groupStarted(start: TaskEvent, finish: TaskEvent | undefined): void {
    this.section = `${this.safe(start.task.name).replace(/[^A-Za-z0-9_.-]/g, '_')}.${++this.sections}`;
    const options = finish && !finish.error ? '[collapsed=true]' : '';
    this.mark('start', start.time, `${options}\r\x1b[0K${this.plainHeading(start, finish)}`);
  }

  groupFinished(_start: TaskEvent, time: number): void {
    this.mark('end', time, '\r\x1b[0K');
  }

  /** GitLab has no command for this; it reads failures from the JUnit report. */
  protected reportFailures(): void {}

  private mark(edge: 'start' | 'end', time: number, rest: string): void {
    this.command(`\x1b[0Ksection_${edge}:${Math.floor(time / 1000)}:${this.section}${rest}`);
  }
}
