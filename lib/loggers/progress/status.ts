// The state of a running build, in words.
import type { Colors } from 'picocolors/types';
import type { Running } from './running';

// The names then start where the messages do.
const TIME_WIDTH = 11;
const MOST_NAMED = 20;

/** `7 s`, `2 min 05 s`: whole seconds, since the figure stands for a second. */
function clock(milliseconds: number): string {
  const seconds = Math.max(0, Math.round(milliseconds / 1000));
  return seconds < 60 ? `${seconds} s` : `${Math.floor(seconds / 60)} min ${String(seconds % 60).padStart(2, '0')} s`;
}

export function footerRows(running: Running, time: number, height: number, { cyan, dim, red }: Colors): string[] {
  const { tasks, done, failed, since } = running;
  const shown = tasks.slice(0, Math.max(0, height - 1));
  const counts = [dim(`${done} done`), ...(failed ? [red(`${failed} failed`)] : []), dim(`${tasks.length} running`)];
  return [
    ...shown.map((task) => `${clock(time - task.since).padStart(TIME_WIDTH)} ${cyan(task.name)}`),
    `${dim(clock(time - since).padStart(TIME_WIDTH))} ${counts.join(dim(', '))}`,
  ];
}

/** One line, for a log. */
export function describeRunning({ tasks, done, since }: Running, time: number): string {
  const named = tasks.slice(0, MOST_NAMED).map((task) => `${task.name} (${clock(time - task.since)})`);
  if (tasks.length > MOST_NAMED) named.push(`and ${tasks.length - MOST_NAMED} more`);
  const list = tasks.length > 0 ? named.join(', ') : 'no task, but the process is still open';
  return `Running after ${clock(time - since)}, with ${done} done: ${list}`;
}
