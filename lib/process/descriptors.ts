import fs from 'node:fs';
import { defaultPriority } from '../events/chunk';
import { setImmediate } from '../system/clock';
import { type Undo, undoAll } from './patch';
import type { ProcessState } from './process-state';
import { OUTPUT, type OutputSink } from './streams';

/** The bytes that a call would write, from its arguments after the descriptor; nothing for a call that Node refuses. */
type Reading = (args: unknown[]) => Buffer | undefined;

/** For code that has imported the functions by name already. `node:module` has the same, and takes 2 ms to load. */
const syncBuiltinESMExports = (): void =>
  (module.constructor as { syncBuiltinESMExports?(): void }).syncBuiltinESMExports?.();

const bytesOf = (view: ArrayBufferView): Buffer => Buffer.from(view.buffer, view.byteOffset, view.byteLength);

function whole(data: unknown, encoding: unknown): Buffer | undefined {
  if (typeof data !== 'string') return ArrayBuffer.isView(data) ? bytesOf(data) : undefined;
  return Buffer.from(data, typeof encoding === 'string' && Buffer.isEncoding(encoding) ? encoding : 'utf8');
}

const ofWrite: Reading = ([data, second, third]) => {
  if (!ArrayBuffer.isView(data)) return whole(data, third);
  const range = (typeof second === 'object' && second ? second : { offset: second, length: third }) as Record<
    string,
    unknown
  >;
  const start = typeof range.offset === 'number' ? range.offset : 0;
  const end = typeof range.length === 'number' ? start + range.length : data.byteLength;
  return start >= 0 && start <= end && end <= data.byteLength ? bytesOf(data).subarray(start, end) : undefined;
};

const ofWritev: Reading = ([views]) =>
  Array.isArray(views) && views.every(ArrayBuffer.isView) ? Buffer.concat(views.map(bytesOf)) : undefined;

const ofWriteFile: Reading = ([data, options]) => whole(data, (options as { encoding?: unknown })?.encoding ?? options);

/** Captures what is written to the descriptors 1 and 2 through `fs`, as pino does. */
export function captureDescriptors({ patches, terminal }: ProcessState, sink: OutputSink): Undo {
  // Node's functions call each other.
  let isPassingOn = false;
  const capture = (name: string, read: Reading): Undo =>
    patches.patch(fs, name, OUTPUT, (call) => {
      const [fd, given] = call.args;
      if ((fd !== 1 && fd !== 2) || isPassingOn) return call.run();
      const callback = name.endsWith('Sync') ? undefined : call.args.at(-1);
      const data = (name.endsWith('Sync') || typeof callback === 'function') && read(call.args.slice(1));
      if (!data) return call.run();
      const stream = fd === 1 ? 'stdout' : 'stderr';
      sink.write({ stream, priority: defaultPriority(stream), data });
      if (!terminal[stream].failure) {
        return call.instead(() => {
          if (typeof callback === 'function') setImmediate(() => callback(null, data.length, given));
          return callback || read === ofWriteFile ? undefined : data.length;
        });
      }
      isPassingOn = true;
      try {
        return call.run();
      } finally {
        isPassingOn = false;
      }
    });
  const undo = undoAll([
    ...['write', 'writeSync'].map((name) => capture(name, ofWrite)),
    ...['writev', 'writevSync'].map((name) => capture(name, ofWritev)),
    // For text, this one goes past `writeSync`.
    capture('writeFileSync', ofWriteFile),
  ]);
  syncBuiltinESMExports();
  return () => {
    undo();
    syncBuiltinESMExports();
  };
}
