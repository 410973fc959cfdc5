import { unmocked } from './mocks';
import { patch, type Undo, undoAll } from './patch';
import { obeySignals, type Signal, watchSignals } from './signals';

/** How the process ends. `Origin` tells whose code did something. */
export interface Ending<Origin> {
  /** The exit status; absent if a signal kills the process. */
  readonly status?: number;
  /** The last signal that arrived, whether it kills the process or somebody handled it. */
  readonly signal?: { readonly name: Signal; readonly time: number };
  /** The call of `process.exit` that ends the process. */
  readonly exit?: { readonly code: number; readonly origin: Origin };
  /** The exception or rejection that ends the process. */
  readonly uncaught?: { readonly error: unknown; readonly origin: Origin };
}

export interface EndWatcher<Origin> {
  origin(): Origin;
  /** Whether dying of a signal at once would lose something. */
  needsFinishing(): boolean;
  /** Called before anybody's `exit` handler. */
  exiting(): void;
  /** Called once, after the last `exit` handler. Returns whether it has reported `ending.uncaught`. */
  ended(ending: Ending<Origin>): boolean;
}

/** Tells when and how the process ends, without changing either. */
export function watchProcessEnd<Origin>(watcher: EndWatcher<Origin>): Undo {
  let ending: Ending<Origin> = {};
  let state: 'running' | 'exiting' | 'over' = 'running';

  function end(status?: number): boolean {
    if (state === 'over') return false;
    state = 'over';
    const seen = process.platform === 'win32' ? status : status && status & 0xff;
    return unmocked(() => watcher.ended({ ...ending, status: seen }));
  }

  function firstOnExit(): void {
    obeySignals();
    if (state === 'running') state = 'exiting';
    watcher.exiting();
  }

  function lastOnExit(code: number): void {
    const status = Number(process.exitCode ?? code);
    // Node would print an uncaught error next. Leaving now, with its status, keeps that from being a second print.
    if (end(status) && !ending.exit) (process as unknown as { reallyExit(status: number): void }).reallyExit(status);
  }

  /** Other handlers print, and gulp's sets the exit status, so ours go around them all. */
  function arrange(): void {
    if (state !== 'running') return;
    process.off('exit', firstOnExit).off('exit', lastOnExit);
    process.prependListener('exit', firstOnExit).on('exit', lastOnExit);
  }

  function onNewListener(event: string | symbol, listener: unknown): void {
    if (event === 'exit' && listener !== firstOnExit && listener !== lastOnExit)
      unmocked(() => process.nextTick(arrange));
  }

  function onUncaught(error: unknown): void {
    ending = { ...ending, uncaught: { error, origin: watcher.origin() } };
    // An exit handler threw, so the handlers after it will not run.
    if (state === 'exiting') return lastOnExit(1);
    arrange();
    // There is a next tick only if a domain or a handler deals with the error.
    unmocked(() => process.nextTick(() => (ending = { ...ending, uncaught: undefined })));
  }

  const undoExit = patch(
    process,
    'exit',
    (original) =>
      function (...args: [code?: number | string]) {
        const code = Number(args[0] ?? process.exitCode ?? 0);
        if (state === 'running') ending = { ...ending, exit: { code, origin: watcher.origin() } };
        else end(code);
        arrange();
        try {
          return original.apply(this, args);
        } finally {
          // Reached only if an exit handler threw, or if the call was refused or is a test's stand-in.
          if (state === 'exiting') end(Number(process.exitCode ?? code));
          ending = { ...ending, exit: undefined };
        }
      },
  );

  const undoSignals = watchSignals({
    needsFinishing: () => state !== 'over' && watcher.needsFinishing(),
    handled: (name) => (ending = { ...ending, signal: { name, time: Date.now() } }),
    dying(name) {
      ending = { signal: { name, time: Date.now() } };
      end();
    },
  });

  arrange();
  process.on('beforeExit', arrange).on('newListener', onNewListener).on('uncaughtExceptionMonitor', onUncaught);

  return undoAll([
    undoExit,
    undoSignals,
    () => {
      state = 'over';
      process.off('exit', firstOnExit).off('exit', lastOnExit).off('beforeExit', arrange);
      process.off('newListener', onNewListener).off('uncaughtExceptionMonitor', onUncaught);
    },
  ]);
}
