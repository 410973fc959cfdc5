// A stage's time is the time for which its own code runs, and the time for which it waits for its own timers, I/O and
// children. Its code is whatever its methods start, however indirectly. A wait is certain up to the last moment at
// which the event loop was idle. After that, other code may have kept the stage from hearing that its wait was over.
import { AsyncResource, createHook, executionAsyncResource } from 'node:async_hooks';
import { performance } from 'node:perf_hooks';
import type { Call, Patches } from '../../../process/patch';
import { preciseNow } from '../../../system/clock';
import { hiddenField } from './hidden-field';
import { PART, type Vinyl } from './stream';
import type { WalkRecord } from './timing-walk-record';

const isStreaming = (file: Vinyl | undefined): boolean => Boolean(file?.contents) && !Buffer.isBuffer(file?.contents);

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
  /** The meters of the plugins that it feeds within itself, as gulp-if does. */
  readonly inner = new Set<Meter>();
  /** Present for a `src`. */
  walk?: WalkRecord;
  /** It has had a file whose contents are a stream. The stage that reads those sets off the work of all before it. */
  hasStreamed = false;
  /** When it was opened and closed. */
  readonly span = { start: Infinity, end: -Infinity };
  private job?: { readonly path?: string; readonly before: number };
  private hasClosed = false;
  private worksUnseen = false;
  private unownedAtStart = 0;
  /** The time that was nobody's, up to the last file that it gave from code which was not seen to be its own. */
  private unexplained = 0;

  /**
   * A stage with a `callback` waits until it calls that. An `opaque` one has waited whenever its timer or I/O answers.
   * So has one for `files`, `src` or `dest`, whose I/O goes on beside other work: that counts only while nothing runs.
   */
  constructor(
    private readonly stopwatch: Stopwatch,
    readonly kind: 'callback' | 'opaque' | 'files',
    /** Up to which idle time of the event loop its task's waits for files are counted, so that none counts twice. */
    readonly counted: { idleTime: number },
  ) {}

  /** Known once it is closed. Absent if its work may lie anywhere in the time of its pipe. */
  get most(): number | undefined {
    if (this.worksUnseen || this.job || (this.hasStreamed && this.kind !== 'files')) return undefined;
    return this.certain + this.doubtful + (this.inner.size > 0 ? 0 : this.unexplained);
  }

  open(): void {
    if (this.isOpen || this.hasClosed) return;
    this.stopwatch.open(this);
    this.span.start = preciseNow();
    this.unownedAtStart = this.stopwatch.unowned;
  }

  /** Runs a method of a stage that has no callback of its own. */
  enter(call: Call): unknown {
    this.open();
    return this.stopwatch.runAs(this, call);
  }

  /** Something is being written to the stage. */
  noteFeeder(): void {
    const { current } = this.stopwatch;
    if (current !== this && current?.kind === 'opaque') current.inner.add(this);
  }

  noteFile(file: Vinyl | undefined): void {
    this.hasStreamed ||= isStreaming(file);
  }

  /** Runs the stage's transform, or without a file its flush. */
  work(file: Vinyl | undefined, call: Call, args: readonly unknown[]): unknown {
    const { stopwatch } = this;
    this.noteFile(file);
    this.open();
    const job = (this.job = { path: file?.path, before: this.certain });
    try {
      return stopwatch.runAs(this, call, args);
    } finally {
      if (this.job === job) this.isWaiting = this.isOpen;
    }
  }

  /** Runs the stage's callback, in which the next stages may do their work. */
  answer(call: Call): unknown {
    const { stopwatch, job } = this;
    const previous = stopwatch.current;
    // The callback may come from code that is shared with others, so the stage's wait may not have ended yet.
    stopwatch.switchTo(this);
    stopwatch.switchTo(undefined);
    this.isWaiting = false;
    const time = this.certain - (job?.before ?? 0);
    if (job?.path !== undefined && time > (this.slowest?.time ?? -1)) this.slowest = { path: job.path, time };
    this.job = undefined;
    this.isHeldUp = false;
    if (job && job.path === undefined) this.close();
    try {
      return call.run();
    } finally {
      stopwatch.switchTo(previous);
    }
  }

  /** Runs the stage's `push`. */
  give(chunk: unknown, call: Call): unknown {
    const { stopwatch, kind } = this;
    const { current } = stopwatch;
    const file = chunk as Vinyl | undefined;
    this.open();
    this.noteFile(file);
    // What gives bytes, as browserify does, was at work before it was joined.
    if (kind === 'opaque' && (typeof chunk === 'string' || Buffer.isBuffer(chunk))) this.worksUnseen = true;
    if (typeof file?.path === 'string') this.walk?.found(file.history?.[0] ?? file.path);
    // It called back first and did the work later.
    if (kind === 'callback' && !this.job && current === this && this.paused.turn !== stopwatch.turn)
      this.worksUnseen = true;
    if (kind === 'opaque' && chunk !== null && !current) this.unexplained = stopwatch.unowned - this.unownedAtStart;
    const hasRoom = stopwatch.runAs(undefined, call);
    if (this.job) this.isHeldUp = hasRoom === false;
    return hasRoom;
  }

  close(): void {
    this.hasClosed = true;
    if (!this.isOpen) return;
    this.stopwatch.close(this);
    this.span.end = preciseNow();
  }
}

/** Knows which stage's code is running. */
export class Stopwatch {
  current?: Meter;
  turn = 0;
  /** How many callbacks have started or ended, microtasks too. */
  callbacks = 0;
  private owned = 0;
  private since = 0;
  private readonly owners = hiddenField<Meter>();
  /** The idle time of the event loop when a request for a file was made. */
  private readonly idleTimes = hiddenField<number>();
  private readonly outer: (Meter | undefined)[] = [];
  private readonly meters = new Set<Meter>();
  private idleTime = 0;
  private wokeAt = 0;
  private readonly timing = performance.nodeTiming;
  private readonly hook;

  constructor(patches: Patches) {
    this.hook = createHook({
      init: (_id, _type, _trigger, resource) => {
        if (this.current) this.owners.set(resource, this.current);
        if (this.current?.kind === 'files') this.idleTimes.set(resource, this.idleTime);
      },
      // An exception in a hook ends the process, and `patches.guard` costs too much for every callback there is.
      before: () => {
        try {
          this.callbackStarts(executionAsyncResource());
        } catch (error) {
          patches.report(PART, error);
        }
      },
      after: () => {
        this.callbacks++;
        this.switchTo(this.outer.pop());
      },
    });
  }

  /** A clock that stands still while a stage's code runs. */
  get unowned(): number {
    return (this.current ? this.since : preciseNow()) - this.owned;
  }

  open(meter: Meter): void {
    meter.isOpen = true;
    if (this.meters.add(meter).size > 1) return;
    this.outer.length = 0;
    this.idleTime = this.timing.idleTime;
    this.hook.enable();
  }

  close(meter: Meter): void {
    if (this.current === meter) this.switchTo(undefined);
    meter.isWaiting = meter.isOpen = false;
    this.meters.delete(meter);
    if (this.meters.size > 0) return;
    this.hook.disable();
    this.current = undefined;
  }

  stop(): void {
    for (const meter of this.meters) meter.close();
  }

  runAs(meter: Meter | undefined, call: Call, args = call.args as readonly unknown[]): unknown {
    const previous = this.current;
    this.switchTo(meter);
    try {
      return call.run(args);
    } finally {
      this.switchTo(previous);
    }
  }

  private callbackStarts(resource: object): void {
    const owner = this.owners.get(resource);
    this.callbacks++;
    if (!isMicrotask(resource)) {
      this.turn++;
      const { idleTime } = this.timing;
      if (idleTime !== this.idleTime) [this.idleTime, this.wokeAt] = [idleTime, preciseNow()];
      // `setImmediate` waits for nothing but other work.
      if (owner && resource.constructor?.name === 'Immediate') owner.paused.turn = this.turn;
      else if (owner?.isOpen && owner.kind === 'files') this.endWaitForFile(owner, resource);
      else if (owner?.isOpen && owner.kind === 'opaque' && owner !== this.current) this.endWait(owner, preciseNow());
    }
    this.outer.push(this.current);
    this.switchTo(owner);
  }

  switchTo(given: Meter | undefined): void {
    const { current, turn } = this;
    const meter = given?.isOpen ? given : undefined;
    if (meter === current) return;
    const time = preciseNow();
    if (current?.isOpen) {
      current.certain += time - this.since;
      this.owned += time - this.since;
      current.paused = { time, turn };
    }
    if (meter?.isWaiting && meter.paused.turn !== turn) this.endWait(meter, time);
    this.current = meter;
    this.since = time;
  }

  private endWaitForFile(meter: Meter, request: object): void {
    const { idleTime } = this;
    meter.certain += idleTime - Math.max(meter.counted.idleTime, this.idleTimes.get(request) ?? idleTime);
    meter.counted.idleTime = idleTime;
  }

  private endWait(meter: Meter, time: number): void {
    const from = meter.paused.time;
    const certainUntil = meter.isHeldUp ? from : Math.max(from, this.wokeAt);
    meter.certain += certainUntil - from;
    meter.doubtful += time - certainUntil;
  }
}
