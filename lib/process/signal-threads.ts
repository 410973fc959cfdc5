// Ctrl-C kills a child too, so two signals come at once, and Linux hands one of them to another thread. On a busy machine
// that thread may queue the Ctrl-C many milliseconds after the main thread has heard of the child's end.
import { now, sleep } from '../system/clock';
import { readdirSync, readFileSync } from '../system/fs';

const THREADS = '/proc/self/task';
const SIGINT_BIT = 2;
const PATIENCE_MS = 500;

/** libuv's handler blocks signals while it runs. Node has a thread that always blocks them, but that one sleeps. */
function isInHandler(thread: string): boolean {
  try {
    const status = readFileSync(`${THREADS}/${thread}/status`, 'latin1');
    const lastDigit = /^SigBlk:\s*\w*(\w)$/m.exec(status)?.[1] ?? '0';
    return (parseInt(lastDigit, 16) & SIGINT_BIT) !== 0 && !/^State:\s*S/m.test(status);
  } catch {
    return false;
  }
}

export class SignalThreads {
  /** Those that block signals for reasons of their own. */
  private readonly ignored = new Set<string>();

  /** Waits until the other threads have queued the signals that they have taken. */
  catchUp(): void {
    const deadline = now() + PATIENCE_MS;
    for (let busy; (busy = this.findBusy()).length > 0; sleep(1))
      if (now() > deadline) for (const thread of busy) this.ignored.add(thread);
  }

  private findBusy(): string[] {
    try {
      return readdirSync(THREADS).filter((thread) => !this.ignored.has(thread) && isInHandler(thread));
    } catch {
      return [];
    }
  }
}
