import type { EventEmitter } from 'node:events';
import { Readable } from 'node:stream';
import { type AnyFunction, type Call, type Patches, type Undo, undoAll } from '../../../process/patch';

export const PART = 'the errors of streams';

export interface Piping {
  readonly source: EventEmitter;
  readonly destination: EventEmitter;
  /** What `pipe` was given after the destination. */
  readonly options: unknown;
  /** The listeners for `error` that this call put on the destination. */
  readonly added: readonly unknown[];
}

function isEmitter(value: unknown): value is EventEmitter {
  return typeof (value as Partial<EventEmitter> | undefined)?.listeners === 'function';
}

/**
 * Tells of each call of `pipe`. Every stream library has its own, in any number of copies. So this starts with Node's
 * and those of `prototypes`, and takes in that of each stream that is piped to.
 */
export function followPiping(patches: Patches, prototypes: readonly object[], piped: (piping: Piping) => void): Undo {
  const patched = new WeakSet<object>();
  const undos: Undo[] = [];

  function following(call: Call): unknown {
    const { self: source, args } = call;
    const [destination, options] = args;
    if (!isEmitter(source) || !isEmitter(destination)) return call.run();
    const before = new Set(destination.listeners('error'));
    const result = call.run();
    follow(Object.getPrototypeOf(destination) as object | null);
    const added = destination.listeners('error').filter((listener) => !before.has(listener));
    piped({ source, destination, options, added });
    return result;
  }

  function follow(prototype: object | null): void {
    while (prototype && !Object.hasOwn(prototype, 'pipe'))
      prototype = Object.getPrototypeOf(prototype) as object | null;
    if (!prototype || patched.has(prototype)) return;
    patched.add(prototype);
    const { writable, value } = Object.getOwnPropertyDescriptor(prototype, 'pipe') ?? {};
    if (writable && typeof value === 'function') undos.push(patches.patch(prototype, 'pipe', PART, following));
  }

  for (const prototype of [Readable.prototype, ...prototypes]) follow(prototype);
  return () => undoAll(undos)();
}

/** Tells of each chunk as a stream begins to work on it, which is later than `write` if the stream is busy. */
export function followChunks(patches: Patches, stream: object, began: (chunk: unknown) => void): void {
  const original = (stream as { _write?: unknown })._write;
  if (typeof original !== 'function') return;
  Reflect.defineProperty(stream, '_write', {
    configurable: true,
    writable: true,
    value: patches.wrap(original as AnyFunction, PART, (call) => {
      began(call.args[0]);
      return call.run();
    }),
  });
}
