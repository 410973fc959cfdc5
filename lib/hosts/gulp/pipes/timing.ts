// Gives each stage of a task a meter, and runs the stage's code under it.
import fs from 'node:fs';
import type { Run } from '../../../build/run';
import type { AnyFunction, Around, Patches, Undo } from '../../../process/patch';
import type { Origin } from './origin';
import type { Stage } from './stage';
import { Meter, Stopwatch } from './stopwatch';
import { PART, type Stream, type Vinyl } from './stream';
import { WalkRecord } from './timing-walk-record';

/** All that a stream does is done in one of these, or started there. */
const ENTRANCES = ['write', 'end', '_read', '_write', '_writev', '_flush', '_final'];

/** A stream that starts its work as it is made, before it has a stage. */
interface Making {
  readonly meter: Meter;
  readonly run: Run;
  /** Absent for a `src`, whose stream is made last. */
  readonly origin?: Origin;
  readonly outer: Meter | undefined;
  readonly callback: number;
}

export class Timing {
  private readonly stopwatch: Stopwatch;
  private making?: Making;
  private readonly made = new WeakMap<Origin, Meter>();
  /** For each build. */
  private readonly meters = new WeakMap<object, Meter[]>();
  private readonly counted = new WeakMap<Run, Meter['counted']>();
  private readonly undo: Undo;

  constructor(private readonly patches: Patches) {
    const stopwatch = (this.stopwatch = new Stopwatch(patches));
    this.undo = patches.patch(fs, 'readdir', PART, (call) => {
      const { current } = stopwatch;
      if (typeof call.args[0] === 'string') current?.walk?.read(call.args[0], current.certain);
      return call.run();
    });
  }

  stop(): void {
    this.undo();
    this.stopwatch.stop();
  }

  conclude(build: object): void {
    for (const meter of this.meters.get(build) ?? []) meter.close();
    this.meters.delete(build);
  }

  /** `src` has been called, and is about to start its search. */
  sourceBegins(run: Run): void {
    if (this.making && !this.making.origin && this.making.callback === this.stopwatch.callbacks) return;
    this.endMaking(run);
    this.beginMaking(run, undefined).walk = new WalkRecord();
  }

  streamMade(run: Run, stream: Stream, origin: Origin | undefined): void {
    if (origin?.role === 'inner' && !this.making?.origin) return;
    this.endMaking(run, origin?.role === 'src' ? origin : undefined);
    // Given an entry, webpack-stream ends its own stream at once, and so compiles. That stream is the package through's.
    if (origin?.role === 'plugin' && 'queue' in stream) this.beginMaking(run, origin);
  }

  /** A task is about to join two streams. */
  joining(run: Run): void {
    if (this.making?.origin) this.endMaking(run);
  }

  /** For a stage that is watched already. */
  measure(stage: Stage, stream: Stream, origin: Origin): void {
    const { run, role, hasOwnCallback, isUsers } = stage;
    const made = this.made.get(origin);
    // The plumbing inside a plugin works for whoever feeds it.
    if (role === 'plugin' && !hasOwnCallback && !isUsers) return made?.close();
    const meter = made ?? this.newMeter(run, hasOwnCallback ? 'callback' : role === 'plugin' ? 'opaque' : 'files');
    stage.meter = meter;
    if (hasOwnCallback) this.wrap(stream, 'write', (call) => (meter.noteFeeder(), call.run()));
    else this.enclose(stream, meter);
  }

  private enclose(stream: Stream, meter: Meter): void {
    const entered: Around<unknown[], unknown> = (call) => meter.enter(call);
    const written: Around<unknown[], unknown> = (call) => {
      meter.noteFeeder();
      meter.noteFile(call.args[0] as Vinyl | undefined);
      return entered(call);
    };
    // gulp 5's `src` gets another `_read` in its flush.
    const flushed: Around<unknown[], unknown> = (call) => {
      const before: unknown = Reflect.get(stream, '_read');
      const result = entered(call);
      if (Reflect.get(stream, '_read') !== before) this.wrap(stream, '_read', entered);
      return result;
    };
    const special: Partial<Record<string, typeof entered>> = { write: written, _flush: flushed };
    for (const method of '_read' in stream ? ENTRANCES : [...ENTRANCES, 'resume'])
      this.wrap(stream, method, special[method] ?? entered);
    // A stream in the old style gives its files by this event, and then the stage has to know whose code is running.
    const isOldStyle = !('_read' in stream || '_write' in stream);
    this.wrap(stream, 'emit', (call) =>
      isOldStyle && call.args[0] === 'data' ? call.run() : this.stopwatch.runAs(undefined, call),
    );
  }

  private wrap(stream: Stream, method: string, around: Around<unknown[], unknown>): void {
    const original: unknown = Reflect.get(stream, method);
    if (typeof original !== 'function') return;
    const value = this.patches.wrap(original as AnyFunction, PART, around);
    Reflect.defineProperty(stream, method, { configurable: true, writable: true, value });
  }

  private newMeter(run: Run, kind: Meter['kind']): Meter {
    const counted = this.counted.get(run) ?? { idleTime: 0 };
    this.counted.set(run, counted);
    const meter = new Meter(this.stopwatch, kind, counted);
    if (!this.meters.get(run.build)?.push(meter)) this.meters.set(run.build, [meter]);
    return meter;
  }

  private beginMaking(run: Run, origin: Origin | undefined): Meter {
    const { stopwatch } = this;
    const meter = this.newMeter(run, origin ? 'opaque' : 'files');
    this.making = { meter, run, origin, outer: stopwatch.current, callback: stopwatch.callbacks };
    meter.open();
    stopwatch.switchTo(meter);
    return meter;
  }

  /** Nothing tells when a plugin's function returns. So its time counts only if its task goes on to the next stream. */
  private endMaking(run: Run, source?: Origin): void {
    const { making, stopwatch } = this;
    if (!making) return;
    this.making = undefined;
    const isUnbroken = making.callback === stopwatch.callbacks && stopwatch.current === making.meter;
    if (isUnbroken) stopwatch.switchTo(making.outer);
    const origin = making.origin ?? source;
    if (origin && isUnbroken && making.run === run) this.made.set(origin, making.meter);
    else making.meter.close();
  }
}
