import { clearTimeout, now, setTimeout } from './clock';

/** Timers that keep no process alive, and also fire while we wait for a synchronous child. */
export class Timers {
  private readonly pending = new Map<() => void, number>();

  /** `run` keeps an action's fault from becoming an uncaught exception. */
  constructor(private readonly run: (action: () => void) => void) {}

  /** Returns what cancels the timer. */
  readonly later = (milliseconds: number, action: () => void): (() => void) => {
    const fire = (): void => {
      cancel();
      this.run(action);
    };
    const timer = setTimeout(fire, milliseconds).unref();
    const cancel = (): void => {
      if (this.pending.delete(fire)) clearTimeout(timer);
    };
    this.pending.set(fire, now() + milliseconds);
    return cancel;
  };

  fireDue(): void {
    const time = now();
    for (const [fire, due] of [...this.pending]) if (due <= time && this.pending.has(fire)) fire();
  }
}
