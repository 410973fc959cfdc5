// Plain gulp has no signal handler, and so dies at once. A handler makes a signal wait for the event loop, and gulp
// would go on to its next task meanwhile. So ours is there only while something needs finishing and the thread is free.
import { AsyncResource } from 'node:async_hooks';
import { constants } from 'node:os';
import { nextTick, now, setImmediate } from '../system/clock';
import { type ChildEnd, putExitsAfterSignals } from './child-exits';
import { KeyboardModes } from './keyboard-modes';
import { type Patches, type Undo, undoAll } from './patch';
import { reallyExit } from './really-exit';
import { handleMadeBy, type SignalHandle } from './signal-handle';
import { SignalQueue } from './signal-queue';
import { SignalThreads } from './signal-threads';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
export type Signal = (typeof SIGNALS)[number];
const STATUS_CONTROL_C_EXIT = 0xc000013a | 0;
const SHORT_CHILD_MS = 50;
const PART = 'its end after a signal';

const { kill } = process;
const isSignal = (name: unknown): name is Signal => SIGNALS.includes(name as Signal);

export interface SignalWatcher {
  /** The signal has arrived, and somebody else's handler deals with it. */
  handled(signal: Signal): void;
  /** The signal kills the process when this returns. */
  dying(signal: Signal): void;
}

export class Signals {
  readonly keyboard = new KeyboardModes();
  /** A signal would now end the process without a word to the watcher. */
  isBlocked = false;
  private watcher?: SignalWatcher;
  private readonly queue = new SignalQueue();
  private readonly threads = new SignalThreads();
  private readonly handles = new Map<Signal, SignalHandle>();
  private readonly paused = new Set<Signal>();
  /** The queue has been looked at since all handlers were paused, so no signal can be waiting. */
  private isQueueClear = false;
  /** What is put in place with the first handler. */
  private undoFirstUse?: Undo;
  private waiting: (() => void)[] = [];
  private readonly onSignal: (signal: unknown) => void;
  /** To be called when the answer of `needsFinishing` may have changed. */
  readonly review: (moment?: { readonly hasJustTurned: boolean }) => void;

  constructor(
    private readonly patches: Patches,
    private readonly needsFinishing: () => boolean,
  ) {
    this.review = patches.guard(PART, (moment) => this.arrange(moment));
    // What would have happened without our listener.
    const die = (signal: unknown): void => {
      if (isSignal(signal) && !this.hasOtherHandlers(signal)) this.dieOf(signal);
    };
    this.onSignal = patches.wrap<[unknown]>(die, PART, (call) => {
      const [signal] = call.args;
      // `process.emit('SIGINT')` calls handlers without an argument, and kills nothing.
      if (isSignal(signal) && this.hasOtherHandlers(signal)) this.standAside(signal);
      else call.run();
    });
  }

  /** A signal may be waiting because of us. */
  get hasHandlers(): boolean {
    return this.undoFirstUse !== undefined;
  }

  /** A signal that came now would wait because of us. */
  get maySignalWait(): boolean {
    return this.heldUp().some((signal) => !this.paused.has(signal));
  }

  watch(watcher: SignalWatcher): Undo {
    this.watcher = watcher;
    const stopFollowing = this.followProcess();
    this.review();
    return () => {
      this.watcher = undefined;
      stopFollowing();
      this.undoFirstUse?.();
      this.undoFirstUse = undefined;
      for (const signal of SIGNALS) this.stopListening(signal);
    };
  }

  /** Tells that somebody is adding a listener to the process. */
  listenerAdded(event: string | symbol, listener: unknown): void {
    if (!isSignal(event) || listener === this.onSignal) return;
    this.resume(event);
    nextTick(this.review);
  }

  /** Ends the process now if a signal has arrived that would have ended plain gulp. */
  obey(signals = this.heldUp()): void {
    if (!this.watcher || signals.length === 0 || this.isQueueClear) return;
    const queued = this.queue.peek();
    this.isQueueClear = SIGNALS.every((each) => this.paused.has(each));
    const signal = signals.find((each) => queued.includes(constants.signals[each]));
    if (signal) this.dieOf(signal);
  }

  /** Whatever has ended a child may have been sent to this process too. */
  childEnded({ hasFailed, startedAt }: ChildEnd): void {
    // A look at the threads is too dear for each of a thousand children that end well at once.
    if ((hasFailed || now() - startedAt > SHORT_CHILD_MS) && this.maySignalWait) this.threads.catchUp();
    this.obey();
  }

  /** Calls `start` unless a signal has arrived that would have ended plain gulp: at once, wherever that can be known. */
  unlessSignalled(start: () => void): void {
    const isKnown = this.heldUp().length === 0 || this.queue.isVisible;
    if (this.waiting.length === 0 && isKnown) start();
    else this.afterTurn(AsyncResource.bind(() => nextTick(start)));
  }

  /** For code that may block the thread: until this is undone, a signal ends the process at once. */
  block(isBlocked = true): Undo {
    const before = this.isBlocked;
    this.isBlocked = isBlocked;
    this.review();
    this.obey();
    return () => {
      this.isBlocked = before;
      this.review();
    };
  }

  whileBlocked<T>(action: () => T, isBlocked = true): T {
    const unblock = this.block(isBlocked);
    try {
      return action();
    } finally {
      unblock();
    }
  }

  /** Runs a wait of our own, which calls `obey` as it goes. Where that sees nothing, the wait counts as blocked. */
  whileWaiting<T>(action: () => T): T {
    return this.whileBlocked(action, !this.queue.isVisible);
  }

  private isListening(signal: Signal): boolean {
    return process.listenerCount(signal, this.onSignal) > 0;
  }

  private hasOtherHandlers(signal: Signal): boolean {
    return process.listenerCount(signal) > process.listenerCount(signal, this.onSignal);
  }

  /** The signals that plain gulp would die of at once, and that wait because of us. */
  private heldUp(): Signal[] {
    return this.hasHandlers ? SIGNALS.filter((each) => this.isListening(each) && !this.hasOtherHandlers(each)) : [];
  }

  private arrange({ hasJustTurned = false } = {}): void {
    if (!this.watcher) return;
    // Only a handler can put a raw terminal back, now that Node will not.
    const isRaw = this.hasHandlers && this.keyboard.isRaw;
    const isNeeded = isRaw || this.needsFinishing();
    for (const signal of SIGNALS)
      if (!this.isListening(signal) && (isNeeded || this.hasOtherHandlers(signal))) this.listen(signal);
    const ours = this.heldUp();
    // Pausing is far cheaper than listening anew for the next child.
    const canPause = (): boolean => ours.every((signal) => this.handles.has(signal)) && this.queue.isVisible;
    const pauses = (this.isBlocked && !isRaw) || (!isNeeded && ours.length > 0 && canPause());
    if (!isNeeded && !pauses && ours.length > 0) {
      // Removing the listener drops a signal that is on its way to it.
      if (hasJustTurned || this.queue.isVisible) {
        for (const signal of ours) this.stopListening(signal);
        return this.obey(ours);
      }
      this.afterTurn(() => {});
    }
    const wasPaused = this.paused.size;
    for (const signal of SIGNALS) {
      const handle = pauses && ours.includes(signal) ? this.handles.get(signal) : undefined;
      if (!handle) this.resume(signal);
      else if (!this.paused.has(signal) && this.paused.add(signal)) handle.stop();
    }
    if (this.paused.size > wasPaused) this.obey(ours);
  }

  private listen(signal: Signal): void {
    this.undoFirstUse ??= this.followOthers();
    this.isQueueClear = false;
    const handle = handleMadeBy(() => process.prependListener(signal, this.onSignal));
    if (handle) this.handles.set(signal, handle);
  }

  private stopListening(signal: Signal): void {
    process.off(signal, this.onSignal);
    this.forgetClosedHandle(signal);
  }

  /** With the last listener, Node closes the handle. */
  private forgetClosedHandle(signal: Signal): void {
    if (process.listenerCount(signal) === 0) [this.handles, this.paused].forEach((each) => each.delete(signal));
  }

  private resume(signal: Signal): void {
    this.isQueueClear = false;
    if (this.paused.delete(signal)) this.handles.get(signal)?.start(constants.signals[signal]);
  }

  private afterTurn(action: () => void): void {
    if (this.waiting.push(action) > 1) return;
    // The first may run before the loop has looked for signals again.
    setImmediate(() =>
      setImmediate(() => {
        const actions = this.waiting;
        this.waiting = [];
        this.review({ hasJustTurned: true });
        for (const each of actions) each();
      }),
    );
  }

  /** Handlers such as signal-exit's act only if they are alone, so ours is away while they run. */
  private standAside(signal: Signal): void {
    this.stopListening(signal);
    nextTick(this.review);
    this.watcher?.handled(signal);
  }

  private prepareToDie(signal: Signal): void {
    const { watcher, patches } = this;
    this.watcher = undefined;
    patches.guard(PART, () => watcher?.dying(signal))();
    patches.guard(PART, () => this.keyboard.restore())();
    this.stopListening(signal);
  }

  private dieOf(signal: Signal): void {
    this.prepareToDie(signal);
    // Windows has no signals to raise again: `kill` gives status 1 there, and throws for the SIGHUP of a closed console.
    if (process.platform === 'win32') reallyExit(STATUS_CONTROL_C_EXIT);
    kill(process.pid, signal);
  }

  /** A handle that was made for somebody else's listener is unknown to us, and can be paused only once it is made anew. */
  private renew(signal: Signal): void {
    if (!this.handles.has(signal) && this.heldUp().includes(signal)) {
      this.stopListening(signal);
      this.obey([signal]);
    }
    this.review();
  }

  private followOthers(): Undo {
    const { patches } = this;
    const onRemoved = patches.guard(PART, (event: string | symbol, listener: unknown) => {
      if (!isSignal(event) || listener === this.onSignal) return;
      this.forgetClosedHandle(event);
      nextTick(patches.guard(PART, () => this.renew(event)));
    });
    process.on('removeListener', onRemoved);
    return undoAll([() => process.off('removeListener', onRemoved), this.keyboard.onChange(patches, this.review)]);
  }

  private followProcess(): Undo {
    return undoAll([
      putExitsAfterSignals(this.patches, PART, this),
      // A handler that is done tidying up kills the process with the signal that it caught.
      this.patches.patch<[pid: number, signal?: string | number]>(process, 'kill', PART, (call) => {
        const [pid, wanted = 'SIGTERM'] = call.args;
        const signal = SIGNALS.find((name) => name === wanted || constants.signals[name] === wanted);
        if (pid === process.pid && signal && !this.hasOtherHandlers(signal)) this.prepareToDie(signal);
        return call.run();
      }),
    ]);
  }
}
