import { type BuildEvent, type EventName, qualifiedName, type Task } from '../../events/events';
import { oneLine, stripEscapes } from '../../events/text';

export interface RunningTask {
  readonly name: string;
  readonly since: number;
}

/** Which tasks of a build are at work, and how many have ended. */
export class Running {
  since = 0;
  done = 0;
  failed = 0;
  private readonly starts = new Map<Task, number>();

  /** The oldest first, without those that wait for tasks of their own. */
  get tasks(): RunningTask[] {
    const waiting = new Set<unknown>();
    for (const task of this.starts.keys())
      for (let above = task.parent; above && !waiting.has(above); above = above.parent) waiting.add(above);
    return [...this.starts]
      .filter(([task]) => !waiting.has(task))
      .map(([task, since]) => ({ name: oneLine(stripEscapes(qualifiedName(task))), since }));
  }

  hear(name: EventName, { task, time, failures, aborted }: BuildEvent): void {
    if (name === 'buildStarted') {
      [this.since, this.done, this.failed] = [time, 0, 0];
      this.starts.clear();
    } else if (name === 'taskStarted' && task) {
      this.starts.set(task, time);
    } else if (name === 'taskFinished' && task && this.starts.delete(task)) {
      if (failures) this.failed++;
      else if (!aborted) this.done++;
    }
  }
}
