// Counts what one stream does. It holds neither the stream nor its files. It adds no listener, since one could start a
// flow, and would count towards the stream's limit.
import type { Run } from '../../../build/run';
import type { ErrorSource } from '../../../problems/source';
import type { StreamedFile } from '../../../problems/streamed';
import type { AnyFunction, Around, Call, Patches } from '../../../process/patch';
import type { Place } from './call-stack';
import type { Globs, Role } from './origin';
import { isFullAndUnread, type SideOutput, sideOutputsOf } from './side-outputs';
import { PART, type Stream, type Vinyl } from './stream';
import type { Meter } from './stopwatch';

/** What a stage's owner wants to hear. */
export interface StageListener {
  /** Somebody will be shown the figures. */
  readonly isMeasured: boolean;
  took(stage: Stage, file: Vinyl): void;
  gave(stage: Stage, file: Vinyl): void;
  closed(stage: Stage): void;
  done(stage: Stage): void;
}

export function isVinyl(chunk: unknown): chunk is Vinyl {
  return (chunk as { _isVinyl?: unknown } | null | undefined)?._isVinyl === true;
}

const sizeOf = ({ contents }: Vinyl): number => (Buffer.isBuffer(contents) ? contents.length : 0);
const has = (stream: object, method: string): boolean => typeof Reflect.get(stream, method) === 'function';

export class Stage {
  readonly next: Stage[] = [];
  readonly previous: Stage[] = [];
  /** The plugin's package, or gulp's function. */
  name?: string;
  place?: Place;
  globs?: Globs;
  meter?: Meter;
  /** The pipe stopped here. */
  fate?: 'stalled' | 'failed';
  /** The user's code joined it, and not a plugin's. */
  isUsers = false;
  /** The package that the user's code called, if that joined it. */
  joiner?: string;
  /** It refuses to be watched, or is one of too many. Nothing is said of its pipe. */
  isUnknown = false;
  /** More than one task has joined it, read it or waited for it. */
  isShared = false;

  filesIn = 0;
  filesOut = 0;
  bytesIn = 0;
  bytesOut = 0;
  /** How many files it has begun to work on. Only known if it `hasOwnCallback`. */
  taken = 0;
  /** Its callbacks tell of its own work alone. Those of a duplex made of other streams also wait for room in them. */
  hasOwnCallback = false;
  /** The callback that it has yet to call. */
  owes?: 'file' | 'flush';
  /** The file that it took last. The contents are let go as soon as it has called back without an error. */
  file?: StreamedFile;

  hasOutput = true;
  hasReader = false;
  /** The user's code listens for its end. */
  isEndAwaited = false;
  isInputFull = false;
  isOutputFull = false;
  hasFinished = false;
  /** It has said that no more files will come, though some may be waiting for its reader. */
  hasGivenAll = false;
  /** The tasks in which its input was ended, and in which its output ended. */
  closedIn?: string;
  endedIn?: string;
  /** It has been taken off a stream that it fed. */
  isUnpiped = false;
  /** It has had an error, or has been destroyed before its time. */
  isBroken = false;
  /** It has been destroyed before its time, without an error. */
  hasClosedEarly = false;
  /** Bytes have been written to it, and not files. */
  hasGotBytes = false;
  private isDone = false;
  private sideOutputs: readonly SideOutput[] = [];

  constructor(
    public run: Run,
    readonly role: Role,
    readonly isStreamx: boolean,
  ) {}

  /** The stages that it feeds, without gulp's sink. */
  get followers(): Stage[] {
    return this.next.filter(({ role }) => role !== 'inner');
  }

  get hasEnded(): boolean {
    return this.endedIn !== undefined;
  }

  /** What there is to say of it if it has an error now. */
  get source(): ErrorSource {
    const isAtFile = this.hasOwnCallback && this.file?.contents !== undefined;
    return { name: this.name, place: this.place, file: isAtFile ? this.file : undefined };
  }

  /** It is a `src` that has passed on its input, which one in the middle of a pipe does before it reads. */
  get isGivingOwnFiles(): boolean {
    return this.role === 'src' && this.filesOut > this.filesIn;
  }

  /** The name of a second output for which it is waiting in vain. */
  get unreadSide(): string | undefined {
    return this.owes && this.sideOutputs.find(isFullAndUnread)?.[0];
  }

  /** Itself and all that it feeds, however indirectly. */
  downstream(): Stage[] {
    return this.reach((stage) => stage.next);
  }

  upstream(): Stage[] {
    return this.reach((stage) => stage.previous);
  }

  /** The whole pipe, with its branches. */
  connected(): Stage[] {
    return this.reach((stage) => [...stage.previous, ...stage.next]);
  }

  watch(stream: Stream, patches: Patches, listener: StageListener): void {
    const wrap = (method: string, around: Around<unknown[], unknown>): void => {
      if (!has(stream, method)) return;
      const value = patches.wrap(Reflect.get(stream, method) as AnyFunction, PART, around);
      if (!Reflect.defineProperty(stream, method, { configurable: true, writable: true, value })) this.isUnknown = true;
    };
    const isTransform = has(stream, '_transform');
    const isOldStyle = !has(stream, '_write') && !has(stream, '_read');
    this.hasOutput = isOldStyle ? Reflect.get(stream, 'readable') === true : has(stream, '_read');
    this.hasOwnCallback = this.role === 'plugin' && (isTransform || (!this.hasOutput && has(stream, '_write')));

    wrap('write', (call) => this.write(call, listener));
    // A stream in the old style may go on taking files after its end.
    if (!isOldStyle) wrap('end', (call) => this.close(call, stream, listener));
    wrap('unpipe', (call) => ((this.isUnpiped = true), call.run()));
    if (!isOldStyle) wrap('push', (call) => this.give(call, call.args[0], listener));
    wrap('emit', (call) => {
      // Under gulp's domain, an error that has no listener does not reach `errorMonitor`.
      if (call.args[0] === 'error') this.run.build.streamFailed(this.run, call.args[1], this.source);
      if (call.args[0] !== 'data') this.hear(call.args[0], listener);
      else if (isOldStyle) return this.give(call, call.args[1], listener);
      return call.run();
    });
    if (this.hasOwnCallback) {
      this.sideOutputs = sideOutputsOf(stream);
      wrap(isTransform ? '_transform' : '_write', (call) => this.work(call, 'file', patches, listener));
      wrap(isTransform ? '_flush' : '_final', (call) => this.work(call, 'flush', patches, listener));
    } else if (this.role === 'plugin') {
      wrap('_write', (call) => (this.take(call.args[0], listener), call.run()));
    }
  }

  private hear(event: unknown, listener: StageListener): void {
    switch (event) {
      case 'drain':
        this.isInputFull = false;
        return;
      case 'finish':
        this.hasFinished = true;
        this.isInputFull = false;
        // Other streams may still be at work when their input is over.
        if (this.hasOwnCallback ? !this.owes : this.role === 'dest') this.meter?.close();
        // A task may end on the `finish` of its `dest`.
        if (this.role === 'dest' && this.filesOut >= this.filesIn) this.beDone(listener);
        return;
      case 'end':
        this.endedIn ??= this.run.name;
        this.letGo();
        this.beDone(listener);
        return;
      case 'close':
        this.hasClosedEarly ||= !this.isBroken && !this.hasEnded && !this.hasFinished;
        this.isBroken ||= this.hasClosedEarly;
        this.letGo();
    }
  }

  private close(call: Call, stream: Stream, listener: StageListener): unknown {
    const result = call.run();
    // A stream that is made for several sources may let the first calls pass.
    if (this.closedIn === undefined && (this.isStreamx || Reflect.get(stream, 'writable') === false)) {
      this.closedIn = this.run.name;
      listener.closed(this);
    }
    return result;
  }

  private beDone(listener: StageListener): void {
    if (this.isDone) return;
    this.isDone = true;
    listener.done(this);
  }

  private reach(neighbours: (stage: Stage) => readonly Stage[]): Stage[] {
    const reached = new Set<Stage>([this]);
    for (const stage of reached) for (const each of neighbours(stage)) reached.add(each);
    return [...reached];
  }

  private write(call: Call, listener: StageListener): unknown {
    const chunk = call.args[0];
    if (!isVinyl(chunk)) this.hasGotBytes ||= typeof chunk === 'string' || Buffer.isBuffer(chunk);
    else if (this.closedIn === undefined) {
      this.filesIn++;
      if (listener.isMeasured) this.bytesIn += sizeOf(chunk);
    }
    const hasRoom = call.run();
    this.isInputFull = hasRoom === false;
    return hasRoom;
  }

  private give(call: Call, chunk: unknown, listener: StageListener): unknown {
    if (isVinyl(chunk)) {
      this.filesOut++;
      if (listener.isMeasured) this.bytesOut += sizeOf(chunk);
      listener.gave(this, chunk);
    } else this.hasGivenAll ||= chunk === null;
    const hasRoom = this.meter ? this.meter.give(chunk, call) : call.run();
    this.isOutputFull = hasRoom === false;
    return hasRoom;
  }

  private take(chunk: unknown, listener: StageListener): Vinyl | undefined {
    if (!isVinyl(chunk)) return (this.file = undefined);
    this.taken++;
    this.file = { path: chunk.path, contents: chunk.contents };
    listener.took(this, chunk);
    return chunk;
  }

  private work(call: Call, debt: 'file' | 'flush', patches: Patches, listener: StageListener): unknown {
    const callback = call.args.at(-1);
    const file = debt === 'file' ? this.take(call.args[0], listener) : undefined;
    if (typeof callback !== 'function' || (debt === 'file' && !file)) return call.run();
    const { meter, taken } = this;
    this.owes = debt;
    const calledBack = patches.wrap(callback as AnyFunction, PART, (answer) => {
      // A callback that is called twice says nothing of the next file.
      if (this.owes !== debt || this.taken !== taken) return answer.run();
      this.owes = undefined;
      if (!answer.args[0]) this.dropContents();
      return meter ? meter.answer(answer) : answer.run();
    });
    const args = call.args.with(-1, calledBack);
    // What a stream throws is no event of its, and catching that would move the place that Node prints for it.
    let hasReturned = false;
    try {
      const result = meter ? meter.work(file, call, args) : call.run(args);
      hasReturned = true;
      return result;
    } finally {
      if (!hasReturned) this.run.build.streamThrows(this.run, this.source);
    }
  }

  private letGo(): void {
    this.sideOutputs = [];
    this.dropContents();
    this.meter?.close();
  }

  private dropContents(): void {
    this.file &&= { path: this.file.path, contents: undefined };
  }
}
