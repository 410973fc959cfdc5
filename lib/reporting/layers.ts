// The small layers that stand between the dispatcher and a listener.
import { declaredSecret } from '../events/ci-commands';
import type { BuildEvent, EventHandler, Output, Task } from '../events/events';
import { isShown, type Priority } from '../events/priority';
import type { Eager } from '../loggers/needs';

export interface Streams {
  readonly out: Output;
  readonly err: Output;
}

function printRaw({ message, priority }: BuildEvent, { out, err }: Streams): void {
  (priority === 'error' || priority === 'warn' ? err : out).write(`${message}\n`);
}

/** Drops messages below the level; but not commands, if those are `passed` on to the console further in. */
export function upToLevel(next: EventHandler, level: Priority, commands?: 'passed'): EventHandler {
  return (name, event) => {
    if (!event.priority || isShown(event.priority, level) || (commands && event.isCommand)) next(name, event);
  };
}

/** Sends a task's command for the CI service to the console as it is: a label or a colour would break it. */
export function commandsToConsole(next: EventHandler, console: Streams): EventHandler {
  return (name, event) => (event.isCommand ? printRaw(event, console) : next(name, event));
}

/** The same for a logger that writes to a file or a mail, where the line belongs too. */
export function commandsAlsoToConsole(next: EventHandler, console: Streams): EventHandler {
  return (name, event) => {
    if (event.isCommand) printRaw(event, console);
    next(name, event);
  };
}

/**
 * Keeps a command that hides a secret from being held back, while another task prints that secret. After its task's
 * `::stop-commands::` it is no command, and taking it out of there would make it one.
 */
export function masksFirst(next: EventHandler, console: Streams): EventHandler {
  const resumeLines = new Map<Task | undefined, string>();
  return (name, event) => {
    if (name === 'buildFinished') resumeLines.clear();
    if (event.message === undefined || (!event.isCommand && resumeLines.size === 0)) return next(name, event);
    const line = event.message.trim();
    if (resumeLines.has(event.task)) {
      if (resumeLines.get(event.task) === line) resumeLines.delete(event.task);
    } else if (/^::stop-commands::/i.test(line)) {
      resumeLines.set(event.task, `${line.slice('::stop-commands'.length)}::`);
    } else if (event.isCommand && declaredSecret(line) !== undefined) {
      return printRaw(event, console);
    }
    next(name, event);
  };
}

/** For a text logger that runs as a listener: the logger has passed the commands on, and once is enough. */
export function withoutCommands(next: EventHandler): EventHandler {
  return (name, event) => (event.isCommand ? undefined : next(name, event));
}

/** Tells a logger of each start and finish before any layer can hold it back. */
export function stepsFirstTo(logger: Eager, next: EventHandler): EventHandler {
  return (name, event) => {
    if (event.message === undefined) logger.hearAtOnce(name, event);
    next(name, event);
  };
}
