import { unmocked } from '../process/mocks';

const pending = new Map<() => void, number>();

/** A timer that keeps no process alive, and also fires while we wait for a synchronous child. Returns what cancels it. */
export function later(milliseconds: number, action: () => void): () => void {
  const fire = (): void => {
    cancel();
    unmocked(action);
  };
  const timer = unmocked(() => setTimeout(fire, milliseconds).unref());
  const cancel = (): void => {
    if (pending.delete(fire)) unmocked(() => clearTimeout(timer));
  };
  pending.set(fire, unmocked(() => Date.now()) + milliseconds);
  return cancel;
}

export function fireDueTimers(): void {
  const now = Date.now();
  for (const [fire, due] of [...pending]) if (due <= now && pending.has(fire)) fire();
}

const sleeper = new Int32Array(new SharedArrayBuffer(4));

export function sleep(milliseconds: number): void {
  Atomics.wait(sleeper, 0, 0, milliseconds);
}
