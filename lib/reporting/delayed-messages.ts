import type { BuildEvent } from '../events/events';
import type { LoggerEnvironment } from './environment';

const WAIT_MS = 1500;
const MOST_WAITING = 200;

/** Keeps a terminal's newest lines from the reports for a moment, in case they are the first frame of a display. */
export class DelayedMessages {
  private readonly waiting = new Set<BuildEvent>();
  private cancel?: () => void;

  constructor(
    private readonly deliver: (event: BuildEvent) => void,
    private readonly environment: LoggerEnvironment,
  ) {}

  /** Returns what takes the line back. */
  add(event: BuildEvent): () => void {
    this.waiting.add(event);
    this.release(MOST_WAITING);
    this.cancel ??= this.environment.later?.(WAIT_MS, () => this.release());
    return () => void this.waiting.delete(event);
  }

  release(kept = 0): void {
    if (kept === 0 && this.cancel) {
      this.cancel();
      this.cancel = undefined;
    }
    if (this.waiting.size <= kept) return;
    for (const event of this.waiting) {
      if (this.waiting.size <= kept) return;
      this.waiting.delete(event);
      this.deliver(event);
    }
  }
}
