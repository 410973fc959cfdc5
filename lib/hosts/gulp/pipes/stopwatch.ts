// A stage's time is the time for which its own code runs, and the time for which it waits for its own timers, I/O and
// children. Its code is whatever its transform starts, however indirectly. A wait is certain up to the last moment at
// which the event loop was idle. After that, other code may have kept the stage from hearing that its wait was over.
import { AsyncResource, createHook, executionAsyncResource } from 'node:async_hooks';
import { performance } from 'node:perf_hooks';
import type { Patches } from '../../../process/patch';
import { preciseNow } from '../../../system/clock';
import { PART, type Vinyl } from './stream';

/** There is no figure if the doubt is more than this part of the time, and more than this many milliseconds. */
const [MOST_DOUBT, NEGLIGIBLE_MS] = [0.2, 2];

/** It runs before the event loop goes on: a promise's continuation, a microtask or a tick. */
function isMicrotask(resource: object): boolean {
  return (
    resource instanceof Promise ||
    resource instanceof AsyncResource ||
    Object.getPrototypeOf(resource) === Object.prototype
  );
}

/** The time of one stage. */
export class Meter {
  slowest?: { readonly path: string; readonly time: number };
  isOpen = false;
  isWaiting = false;
  /** When its code last stopped running, and in which turn of the event loop. */
  paused = { time: 0, turn: 0 };
  certain = 0;
  doubtful = 0;
  /** Its output is full, so it may be waiting for the next stage. */
  isHeldUp = false;
  private job?: { readonly path?: string; readonly before: number };
  private hasClosed = false;
  private worksUnseen = false;

  constructor(private readonly stopwatch: Stopwatch) {}

  get time(): number | undefined {
    const isDoubtful = this.doubtful > Math.max(NEGLIGIBLE_MS, this.certain * MOST_DOUBT);
    return isDoubtful || this.worksUnseen || this.job ? undefined : this.certain;
  }

  /** Runs the stage's transform, or without a file its flush. */
  work<T>(file: Vinyl | undefined, action: () => T): T {
    const { stopwatch } = this;
    // Contents that are a stream are worked on as a later stage reads them.
    if (file?.contents && !Buffer.isBuffer(file.contents)) this.worksUnseen = true;
    if (!this.isOpen && !this.hasClosed) stopwatch.open(this);
    const job = (this.job = { path: file?.path, before: this.certain });
    try {
      return stopwatch.runAs(this, action);
    } finally {
      if (this.job === job) stopwatch.setWaiting(this, true);
    }
  }

  /** Runs the stage's callback, in which the next stages may do their work. */
  answer<T>(action: () => T): T {
    const { stopwatch, job } = this;
    // The callback may come from code that is shared with others, so the stage's wait may not have ended yet.
    return stopwatch.runAs(this, () =>
      stopwatch.runAs(undefined, () => {
        stopwatch.setWaiting(this, false);
        const time = this.certain - (job?.before ?? 0);
        if (job?.path !== undefined && time > (this.slowest?.time ?? -1)) this.slowest = { path: job.path, time };
        this.job = undefined;
        this.isHeldUp = false;
        if (job && job.path === undefined) this.close();
        return action();
      }),
    );
  }

  /** Runs the stage's `push`. */
  give(action: () => unknown): unknown {
    // It called back first and did the work later.
    if (!this.job && this.stopwatch.current === this && this.paused.turn !== this.stopwatch.turn)
      this.worksUnseen = true;
    const hasRoom = this.stopwatch.runAs(undefined, action);
    if (this.job) this.isHeldUp = hasRoom === false;
    return hasRoom;
  }

  close(): void {
    this.hasClosed = true;
    if (this.isOpen) this.stopwatch.close(this);
  }
}

/** Knows which stage's code is running. */
export class Stopwatch {
  current?: Meter;
  turn = 0;
  private since = 0;
  private readonly owners = new WeakMap<object, Meter>();
  private readonly outer: (Meter | undefined)[] = [];
  private readonly meters = new Set<Meter>();
  private waiting = 0;
  private idleTime = 0;
  private wokeAt = 0;
  private readonly timing = performance.nodeTiming;
  private readonly hook;

  constructor(patches: Patches) {
    this.hook = createHook({
      init: (_id, _type, _trigger, resource) => void (this.current && this.owners.set(resource, this.current)),
      // An exception in a hook ends the process, and `patches.guard` costs too much for every callback there is.
      before: () => {
        try {
          this.callbackStarts(executionAsyncResource());
        } catch (error) {
          patches.report(PART, error);
        }
      },
      after: () => this.switchTo(this.outer.pop()),
    });
  }

  open(meter: Meter): void {
    meter.isOpen = true;
    if (this.meters.add(meter).size > 1) return;
    this.outer.length = 0;
    this.hook.enable();
  }

  close(meter: Meter): void {
    this.setWaiting(meter, false);
    meter.isOpen = false;
    this.meters.delete(meter);
    if (this.meters.size > 0) return;
    this.hook.disable();
    this.current = undefined;
  }

  stop(): void {
    for (const meter of this.meters) meter.close();
  }

  runAs<T>(meter: Meter | undefined, action: () => T): T {
    const previous = this.current;
    this.switchTo(meter);
    try {
      return action();
    } finally {
      this.switchTo(previous);
    }
  }

  setWaiting(meter: Meter, isWaiting: boolean): void {
    if (meter.isWaiting === isWaiting || !meter.isOpen) return;
    meter.isWaiting = isWaiting;
    if (this.waiting === 0) this.idleTime = this.timing.idleTime;
    this.waiting += isWaiting ? 1 : -1;
  }

  private callbackStarts(resource: object): void {
    const owner = this.owners.get(resource);
    if ((this.waiting > 0 || owner) && !isMicrotask(resource)) {
      this.turn++;
      const { idleTime } = this.timing;
      if (idleTime !== this.idleTime) [this.idleTime, this.wokeAt] = [idleTime, preciseNow()];
      // `setImmediate` waits for nothing but other work.
      if (owner && resource.constructor?.name === 'Immediate') owner.paused.turn = this.turn;
    }
    this.outer.push(this.current);
    this.switchTo(owner);
  }

  private switchTo(given: Meter | undefined): void {
    const { current, turn } = this;
    const meter = given?.isOpen ? given : undefined;
    if (meter === current) return;
    const time = preciseNow();
    if (current?.isOpen) {
      current.certain += time - this.since;
      current.paused = { time, turn };
    }
    if (meter?.isWaiting && meter.paused.turn !== turn) {
      const from = meter.paused.time;
      const certainUntil = meter.isHeldUp ? from : Math.max(from, this.wokeAt);
      meter.certain += certainUntil - from;
      meter.doubtful += time - certainUntil;
    }
    this.current = meter;
    this.since = time;
  }
}
