// Plain gulp has no signal handler, and so dies at once. A handler makes a signal wait for the event loop, and gulp
// would go on to its next task meanwhile. So ours is there only while something needs finishing and the thread is free.
import { AsyncResource, createHook } from 'node:async_hooks';
import { ChildProcess } from 'node:child_process';
import { constants } from 'node:os';
import { unmocked } from './mocks';
import { patch, type Undo, undoAll } from './patch';
import { canSeeQueue, queuedSignals } from './internals/signal-queue';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
export type Signal = (typeof SIGNALS)[number];
const STATUS_CONTROL_C_EXIT = 0xc000013a | 0;

export interface SignalWatcher {
  /** Whether dying at once would lose something. */
  needsFinishing(): boolean;
  /** The signal has arrived, and somebody else's handler deals with it. */
  handled(signal: Signal): void;
  /** The signal kills the process when this returns. */
  dying(signal: Signal): void;
}

/** Node's native handler. Stopping it, unlike removing the listener, keeps a signal that is queued already. */
interface Handle {
  start(number: number): void;
  stop(): void;
}

let watcher: SignalWatcher | undefined;
const handles = new Map<Signal, Handle>();
const paused = new Set<Signal>();
let isBlocked = false;
/** libuv has taken signals out of its queue, and is still handing them out. A child's exit is one of them. */
let isHandingOut = false;
let waiting: (() => void)[] = [];

const isSignal = (name: unknown): name is Signal => SIGNALS.includes(name as Signal);
const isListening = (signal: Signal): boolean => process.listenerCount(signal, onSignal) > 0;
const hasOtherHandlers = (signal: Signal): boolean =>
  process.listenerCount(signal) > process.listenerCount(signal, onSignal);
/** The signals that plain gulp would die of at once, and that wait because of us. */
const heldUp = (): Signal[] => SIGNALS.filter((signal) => isListening(signal) && !hasOtherHandlers(signal));

function listen(signal: Signal): void {
  const hook = createHook({
    init: (_id, type, _trigger, resource) => type === 'SIGNALWRAP' && handles.set(signal, resource as Handle),
  }).enable();
  process.prependListener(signal, onSignal);
  hook.disable();
}

function resume(signal: Signal): void {
  if (paused.delete(signal)) handles.get(signal)?.start(constants.signals[signal]);
}

function obey(signals: readonly Signal[]): void {
  const queued = watcher && signals.length > 0 ? queuedSignals() : [];
  const signal = signals.find((each) => queued.includes(constants.signals[each]));
  if (signal) process.kill(process.pid, signal);
}

/** Ends the process now if a signal has arrived that would have ended plain gulp. */
export function obeySignals(): void {
  unmocked(() => obey(heldUp()));
}

function review(hasJustTurned = false): void {
  if (!watcher) return;
  const isNeeded = watcher.needsFinishing();
  for (const signal of SIGNALS) if (!isListening(signal) && (isNeeded || hasOtherHandlers(signal))) listen(signal);
  const ours = heldUp();
  // Pausing is far cheaper than listening anew for the next child.
  const pauses =
    isBlocked || (!isNeeded && ours.every((signal) => handles.has(signal)) && ours.length > 0 && canSeeQueue());
  if (!isNeeded && !pauses && ours.length > 0) {
    // Removing the listener drops a signal that is on its way to it.
    if (hasJustTurned || (!isHandingOut && canSeeQueue())) {
      for (const signal of ours) process.off(signal, onSignal);
      return obey(ours);
    }
    afterTurn(() => {});
  }
  const wasPaused = paused.size;
  for (const signal of SIGNALS) {
    const handle = pauses && ours.includes(signal) ? handles.get(signal) : undefined;
    if (!handle) resume(signal);
    else if (!paused.has(signal) && paused.add(signal)) handle.stop();
  }
  if (paused.size > wasPaused) obey(ours);
}

/** To be called when the answer of `needsFinishing` may have changed. */
export function reviewSignals(): void {
  unmocked(review);
}

function afterTurn(action: () => void): void {
  if (waiting.push(action) > 1) return;
  // The first may run before the loop has looked for signals again.
  const turn = (next: () => void): void => void unmocked(() => setImmediate(next));
  turn(() =>
    turn(() => {
      const actions = waiting;
      waiting = [];
      unmocked(() => review(true));
      for (const each of actions) each();
    }),
  );
}

/** Calls `start` unless a signal has arrived that would have ended plain gulp: at once, wherever that can be known. */
export function unlessSignalled(start: () => void): void {
  if (waiting.length === 0 && (heldUp().length === 0 || (!isHandingOut && unmocked(canSeeQueue)))) return start();
  afterTurn(AsyncResource.bind(() => unmocked(() => process.nextTick(start))));
}

function withThread<T>(blocked: boolean, action: () => T): T {
  const before = isBlocked;
  isBlocked = blocked;
  try {
    reviewSignals();
    obeySignals();
    return action();
  } finally {
    isBlocked = before;
    reviewSignals();
  }
}

/** Runs code that may block the thread. A signal that arrives meanwhile ends the process at once. */
export function whileBlocked<T>(action: () => T): T {
  return withThread(true, action);
}

/** Runs a wait of our own, which calls `obeySignals` as it goes. Where that sees nothing, the wait counts as blocked. */
export function whileWaiting<T>(action: () => T): T {
  return withThread(!unmocked(canSeeQueue), action);
}

/** Whether a signal would now end the process without a word to the watcher. */
export function isUnguarded(): boolean {
  return isBlocked;
}

/** Windows has no signals to raise again: `kill` gives status 1 there, and throws for the SIGHUP of a closed console. */
function dieOf(signal: Signal): void {
  if (process.platform !== 'win32') return void process.kill(process.pid, signal);
  const told = watcher;
  watcher = undefined;
  told?.dying(signal);
  (process as unknown as { reallyExit(status: number): void }).reallyExit(STATUS_CONTROL_C_EXIT);
}

function onSignal(signal: NodeJS.Signals | undefined): void {
  // `process.emit('SIGINT')` calls handlers without an argument, and kills nothing.
  if (!isSignal(signal)) return;
  unmocked(() => {
    if (!hasOtherHandlers(signal)) return dieOf(signal);
    watcher?.handled(signal);
    // Handlers such as signal-exit's act only if they are alone, so ours stands aside while they run.
    process.off(signal, onSignal);
    process.nextTick(reviewSignals);
  });
}

function onNewListener(event: string | symbol, listener: unknown): void {
  if (!isSignal(event) || listener === onSignal) return;
  resume(event);
  unmocked(() => process.nextTick(reviewSignals));
}

function onRemoveListener(event: string | symbol, listener: unknown): void {
  if (!isSignal(event)) return;
  // With the last listener, Node closes the handle.
  if (process.listenerCount(event) === 0) [handles, paused].forEach((each) => each.delete(event));
  if (listener !== onSignal) unmocked(() => process.nextTick(renew, event));
}

/** A handle that was made for somebody else's listener is unknown to us, and can be paused only once it is made anew. */
function renew(signal: Signal): void {
  if (!handles.has(signal) && heldUp().includes(signal)) {
    process.off(signal, onSignal);
    unmocked(() => obey([signal]));
  }
  reviewSignals();
}

function noteHandingOut(): void {
  if (!isHandingOut) unmocked(() => setImmediate(() => (isHandingOut = false)));
  isHandingOut = true;
}

export function watchSignals(given: SignalWatcher): Undo {
  watcher = given;
  process.on('newListener', onNewListener).on('removeListener', onRemoveListener);
  reviewSignals();
  return undoAll([
    patch(
      ChildProcess.prototype,
      'spawn',
      (original) =>
        function (this: ChildProcess, ...args) {
          this.prependOnceListener('exit', noteHandingOut);
          return original.apply(this, args);
        },
    ),
    // A handler that is done tidying up kills the process with the signal that it caught.
    patch(
      process,
      'kill',
      (original) =>
        function (...args: [pid: number, signal?: string | number]) {
          const [pid, wanted = 'SIGTERM'] = args;
          const signal = SIGNALS.find((name) => name === wanted || constants.signals[name] === wanted);
          if (pid === process.pid && signal && !hasOtherHandlers(signal)) {
            watcher = undefined;
            unmocked(() => given.dying(signal));
            process.off(signal, onSignal);
          }
          return original.apply(this, args);
        },
    ),
    () => {
      watcher = undefined;
      for (const signal of SIGNALS) process.off(signal, onSignal);
      process.off('newListener', onNewListener).off('removeListener', onRemoveListener);
    },
  ]);
}
