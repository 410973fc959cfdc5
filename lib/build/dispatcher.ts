import type { BuildEvent, EventHandler, EventName } from './events';
import { messageOf } from './problems';

/** Runs a listener's code so that a throw or a rejection is reported, the first time, and goes no further. */
export type Guard = (action: () => unknown) => void;

export function createGuard(listenerName: string, warn: (text: string) => void): Guard {
  let reported = false;
  const report = (error: unknown): void => {
    if (reported) return;
    reported = true;
    const detail = error instanceof Error ? (error.stack?.split('\n    at ', 2).join('\n    at ') ?? '') : '';
    warn(`The listener ${listenerName} failed, and the build goes on: ${detail || messageOf(error)}`);
  };
  return (action) => {
    try {
      const result = action();
      if (result instanceof Promise) result.catch(report);
    } catch (error) {
      report(error);
    }
  };
}

/** Hands each event to every listener in turn. */
export class Dispatcher {
  private readonly listeners: { handle: EventHandler; guard: Guard }[] = [];

  add(handle: EventHandler, guard: Guard): void {
    this.listeners.push({ handle, guard });
  }

  fire(name: EventName, event: BuildEvent): void {
    for (const { handle, guard } of this.listeners) guard(() => handle(name, event));
  }
}
