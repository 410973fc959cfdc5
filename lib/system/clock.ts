// Tests that run inside the build may replace the clock and the timers. These are the real ones, held from the start.

export const { Date, clearTimeout, queueMicrotask, setImmediate, setTimeout } = globalThis;
export const { now } = Date;
export const { nextTick } = process;

const { bigint: nanoseconds } = process.hrtime;

/** Milliseconds with fractions, from a clock that never jumps. */
export function preciseNow(): number {
  return Number(nanoseconds()) / 1e6;
}

const sleeper = new Int32Array(new SharedArrayBuffer(4));

export function sleep(milliseconds: number): void {
  Atomics.wait(sleeper, 0, 0, milliseconds);
}
