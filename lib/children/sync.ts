import { internalBinding } from '../process/internals/bindings';
import { isOwnCode, unmocked } from '../process/mocks';
import { patch, type Undo } from '../process/patch';
import { hasRunningChildren, openReaders } from './readers';
import { isUnguarded, obeySignals, reviewSignals, whileBlocked, whileWaiting } from '../process/signals';
import type { Sink } from '../process/sink';
import { fireDueTimers } from '../system/timers';
import { provideRelay } from './relays';
import type { SyncThread } from './sync-thread';
import { type Launching, ChildOutput } from './child-output';

type Options = Launching & { stdio: unknown[] };

// Most commands have ended by then, and are read only once.
const FIRST_PAUSE_MS = 8;
const SHORTEST_PAUSE_MS = 0.5;
const LONGEST_PAUSE_MS = 16;
const TURN_SIZE = 64 * 1024;

let thread: SyncThread | Error | undefined;

function getThread(): SyncThread {
  try {
    thread ??= new (require('./sync-thread') as typeof import('./sync-thread')).SyncThread();
  } catch (error) {
    thread = error as Error;
  }
  if (thread instanceof Error) throw thread;
  return thread;
}

function hasThread(): boolean {
  try {
    return Boolean(getThread());
  } catch {
    return false;
  }
}

/** Does the event loop's work for all children: a server that cannot print would keep this child waiting for ever. */
function runAndRead(options: Options, tap: ChildOutput, sink: Sink): unknown {
  const waiter = getThread();
  const stdio = options.stdio.map((entry, slot) => {
    const fd = tap.replacements.get(slot);
    return fd === undefined ? entry : { type: 'fd', fd };
  });
  waiter.start({ ...options, stdio });
  for (let pause = FIRST_PAUSE_MS; !waiter.wait(pause);) {
    obeySignals();
    const hasRead = openReaders()
      .map((reader) => reader.drain(TURN_SIZE))
      .includes(true);
    pause = hasRead ? 0 : Math.min(Math.max(pause * 2, SHORTEST_PAUSE_MS), LONGEST_PAUSE_MS);
    if (pause === LONGEST_PAUSE_MS && isUnguarded()) provideRelay(tap.channels, sink);
    fireDueTimers();
  }
  return waiter.result();
}

function runCaptured(options: Options, tap: ChildOutput, sink: Sink): unknown {
  try {
    return runAndRead(options, tap, sink);
  } finally {
    tap.started();
    tap.ended();
    for (const reader of tap.readers) reader.follow();
    // What is still open has a daemon behind it. Of a file that is found out later.
    provideRelay(
      tap.channels.filter(({ kind }) => kind !== 'file'),
      sink,
    );
    obeySignals();
    reviewSignals();
  }
}

/** Patches the one function behind spawnSync, execSync and execFileSync, also where they were imported before us. */
export function captureSyncChildren(sink: Sink): Undo {
  const binding = internalBinding('spawn_sync');
  if (!binding) return () => {};
  return patch(
    binding,
    'spawn',
    (original) =>
      function (options: Options) {
        if (isOwnCode()) return original.call(this, options);
        const tap = unmocked(() => new ChildOutput(options, options.stdio, sink, getThread));
        if (!hasRunningChildren() || !unmocked(hasThread)) return whileBlocked(() => original.call(this, options));
        return whileWaiting(() => unmocked(() => runCaptured(options, tap, sink)));
      },
  );
}
