import type { BuildEvent, EventHandler, EventName } from './events';
import { messageOf } from './errors';

/** Keeps one listener's faults from going any further, and reports the first of them. */
export class Guard {
  private hasReported = false;

  constructor(
    private readonly listenerName: string,
    private readonly warn: (text: string) => void,
  ) {}

  /** Catches a throw, and a rejection of the promise that `action` may return. */
  run(action: () => unknown): void {
    try {
      const result = action();
      if (result instanceof Promise) result.catch((error) => this.report(error));
    } catch (error) {
      this.report(error);
    }
  }

  report(error: unknown): void {
    if (this.hasReported) return;
    this.hasReported = true;
    const detail = error instanceof Error ? error.stack?.split('\n    at ', 2).join('\n    at ') : undefined;
    this.warn(`The listener ${this.listenerName} failed, and the build goes on: ${detail ?? messageOf(error)}`);
  }
}

/** Hands each event to every listener in turn. */
export class Dispatcher {
  private readonly listeners: { handle: EventHandler; guard: Guard }[] = [];

  add(handle: EventHandler, guard: Guard): void {
    this.listeners.push({ handle, guard });
  }

  fire(name: EventName, event: BuildEvent): void {
    for (const { handle, guard } of this.listeners) {
      try {
        handle(name, event);
      } catch (error) {
        guard.report(error);
      }
    }
  }
}
