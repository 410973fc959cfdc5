// Private to Node: the native handler behind a signal's listeners. Stopping it, unlike removing the listener, keeps a
// signal that is queued already. Without it, a signal waits for a task that computes.
import { createHook } from 'node:async_hooks';

export interface SignalHandle {
  start(number: number): void;
  stop(): void;
}

/** The handle that Node makes while `listen` adds a signal's first listener. */
export function handleMadeBy(listen: () => void): SignalHandle | undefined {
  let made: Partial<SignalHandle> | undefined;
  const hook = createHook({
    init(_id, type, _trigger, resource) {
      if (type === 'SIGNALWRAP') made = resource;
    },
  }).enable();
  try {
    listen();
  } finally {
    hook.disable();
  }
  return typeof made?.start === 'function' && typeof made.stop === 'function' ? (made as SignalHandle) : undefined;
}
