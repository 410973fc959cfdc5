import { ChildProcess } from 'node:child_process';
import { internalBinding } from '../bindings';
import { isOwnCode, unmocked } from '../mocks';
import { patch, type Undo, undoAll } from '../patch';
import { admitGuest } from '../terminal';

function admit(options: { stdio?: unknown } | undefined): Undo | undefined {
  const { stdio } = options ?? {};
  const isReal = (entry: unknown): boolean =>
    entry === 'inherit' || [1, 2].includes(((entry as { fd?: number } | null)?.fd ?? entry) as number);
  const hasRealOutput = Array.isArray(stdio) ? stdio.slice(1).some(isReal) : stdio === 'inherit';
  return hasRealOutput && !isOwnCode() ? unmocked(admitGuest) : undefined;
}

/** Counts the children that keep the real terminal. It must lie below the capture, to see what that has left them. */
export function countGuests(): Undo {
  const binding = internalBinding('spawn_sync') ?? {};
  return undoAll([
    patch(
      ChildProcess.prototype,
      'spawn',
      (original) =>
        function (this: ChildProcess, options) {
          const leave = admit(options);
          try {
            return original.call(this, options);
          } finally {
            if (this.pid === undefined) leave?.();
            else if (leave) this.prependOnceListener('exit', leave);
          }
        },
    ),
    patch(
      binding,
      'spawn',
      (original) =>
        function (options) {
          const leave = admit(options);
          try {
            return original.call(this, options);
          } finally {
            leave?.();
          }
        },
    ),
  ]);
}
