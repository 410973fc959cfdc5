import { ChildProcess } from 'node:child_process';
import { isOwnCode, unmocked } from '../process/mocks';
import { type AnyFunction, patch, type Undo } from '../process/patch';
import { reviewSignals } from '../process/signals';
import type { Sink } from '../process/sink';
import { provideRelay } from './relays';
import { type Launching, ChildOutput } from './child-output';

/** A child that serves several tasks, as esbuild's does, gets its work by one of these. */
function followWork(child: ChildProcess, tap: ChildOutput): void {
  const noting = (original: AnyFunction): AnyFunction =>
    function (...args) {
      unmocked(() => tap.engage());
      return original.apply(this, args);
    };
  if (child.stdin) patch(child.stdin, 'write', noting);
  if (typeof child.send === 'function') patch(child, 'send', noting);
}

function attend(child: ChildProcess, tap: ChildOutput, sink: Sink): void {
  tap.started();
  if (child.pid === undefined) return tap.readers.forEach((reader) => reader.close());
  for (const reader of tap.readers) reader.follow();
  provideRelay(tap.channels, sink);
  followWork(child, tap);
  // A task that fails on `exit` ends the process before the event loop would read the child's last words.
  child.prependOnceListener('exit', () =>
    unmocked(() => {
      tap.ended();
      reviewSignals();
    }),
  );
  reviewSignals();
}

/** Captures asynchronous children. Every way to start one ends in this method, however it was imported. */
export function captureChildren(sink: Sink): Undo {
  return patch(
    ChildProcess.prototype,
    'spawn',
    (original) =>
      function (this: ChildProcess, options?: Launching & { stdio?: unknown }) {
        const given = options?.stdio === 'inherit' ? [0, 1, 2] : options?.stdio;
        const tap =
          options && Array.isArray(given) && !isOwnCode() && unmocked(() => new ChildOutput(options, given, sink));
        if (!tap || tap.readers.length === 0) return original.call(this, options);
        try {
          const stdio = Array.from(given as unknown[], (entry, slot) => tap.replacements.get(slot) ?? entry);
          return original.call(this, { ...options, stdio });
        } finally {
          unmocked(() => attend(this, tap, sink));
        }
      },
  );
}
