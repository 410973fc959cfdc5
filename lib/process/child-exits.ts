// Private to Node: a child's `_handle.onexit`. libuv calls it amid the signals that it has taken out of its queue, where
// nothing shows whether a Ctrl-C is next, and where pausing a handler would drop that.
import type { ChildProcess } from 'node:child_process';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { now, setImmediate } from '../system/clock';
import type { Patches, Undo } from './patch';

type Exit = [status: number, signal: string];

export interface ChildEnd {
  readonly hasFailed: boolean;
  readonly startedAt: number;
}

interface ExitWatcher {
  readonly maySignalWait: boolean;
  childEnded(end: ChildEnd): void;
}

/** While a signal may wait, has Node tell of a child's end after the other signals, in the same turn of the event loop. */
export function putExitsAfterSignals(patches: Patches, part: string, watcher: ExitWatcher): Undo {
  function putOff(this: ChildProcess): void {
    const handle = (this as { _handle?: { onexit?: (...exit: Exit) => void } })._handle;
    const onexit = handle?.onexit;
    if (!onexit) return;
    const startedAt = now();
    patches.patch<Exit>(handle, 'onexit', part, (call) => {
      if (!watcher.maySignalWait) return call.run();
      const [status, signal] = call.args;
      watcher.childEnded({ hasFailed: status !== 0 || Boolean(signal), startedAt });
      return call.instead(() => void setImmediate(onexit, ...call.args));
    });
  }

  // A child that cannot be started has no `spawn` event, and no signal tells of its end.
  const onChild = (message: unknown): void => void (message as { process: ChildProcess }).process.once('spawn', putOff);
  subscribe('child_process', onChild);
  return () => void unsubscribe('child_process', onChild);
}
