import { now } from '../system/clock';

const MOST_HELD = 4 * 1024 * 1024;

/** The output that waits while the build file loads, since `configure()` may still choose the logger. */
export class EarlyOutput {
  readonly entries: { readonly time: number; readonly deliver: () => void }[] = [];
  /** It holds more than the host's own chatter, which is not worth a signal handler. */
  hasOutput = false;
  private size = 0;

  constructor(private readonly onFirstOutput: () => void) {}

  get isFull(): boolean {
    return this.size > MOST_HELD;
  }

  add(deliver: () => void, { isOutput = true, size = 0 } = {}): void {
    this.entries.push({ time: now(), deliver });
    this.size += size;
    if (!isOutput || this.hasOutput) return;
    this.hasOutput = true;
    this.onFirstOutput();
  }
}
