import type { TaskEvent } from '../../events/events';
import type { Folding } from '../grouper';
import { ServiceLogger } from './service-logger';
import type { Needs } from '../needs';

export const needs: Needs = { writes: 'text', isGrouped: true, masks: 'by itself' };

/** GitLab CI: a section for each task, collapsed unless the task failed or was shown live. */
export class GitLabLogger extends ServiceLogger implements Folding {
  private sections = 0;
  private section = '';

  groupStarted(start: TaskEvent, finish: TaskEvent | undefined): void {
    const name = this.safe(start.task.name).replace(/[^A-Za-z0-9_.-]/g, '_');
    // Sections of one name share their state in a job's log, which may hold several gulp runs. The task's start tells
    // those apart, and is the same in a replay.
    this.section = `${name}.${Math.floor(start.time)}.${++this.sections}`;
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
