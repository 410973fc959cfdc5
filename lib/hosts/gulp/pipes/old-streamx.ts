// Before 2.15.6, streamx adds no listener in its constructor. A lock file from before gulp 5 may still hold such a version.
import type { Undo } from '../../../process/patch';
import type { Stream } from './stream';

const FIRST_FIELD = '_duplexState';

/** The old versions have an `on` of their own, so this must be asked before `on` is patched. */
export const isOldStreamx = (base: object): boolean => '_predestroy' in base && Object.hasOwn(base, 'on');

/** Calls `made`, which must not throw, from the constructor of each stream. The stream gets its field as before. */
export function followConstructor(base: object, made: (stream: Stream) => void): Undo {
  Reflect.defineProperty(base, FIRST_FIELD, {
    configurable: true,
    set(this: Stream, value: unknown) {
      Reflect.defineProperty(this, FIRST_FIELD, { value, writable: true, enumerable: true, configurable: true });
      made(this);
    },
  });
  return () => void Reflect.deleteProperty(base, FIRST_FIELD);
}
