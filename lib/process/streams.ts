import { format } from 'node:util';
import type { Priority } from '../events/priority';
import { isPlainLine } from '../lines/splitter';
import { patch, type Undo, undoAll } from './patch';
import { type Chunk, defaultPriority, type Sink, type StreamName } from './sink';

const CONSOLE_METHODS: readonly (readonly [method: string, StreamName, Priority])[] = [
  ['log', 'stdout', 'info'],
  ['info', 'stdout', 'info'],
  ['debug', 'stdout', 'verbose'],
  ['warn', 'stderr', 'warn'],
  ['error', 'stderr', 'error'],
];

/** Tells whether a write is a stamp that a logging library puts before a message, and if so that message's priority. */
export type StampReader = (data: string | Buffer, stream: StreamName) => Priority | undefined;

let readStamp: StampReader | undefined;

export function recogniseStamps(reader: StampReader): Undo {
  readStamp = reader;
  return () => (readStamp = undefined);
}

/** Gives what is to be logged in a chunk's place, if anything. */
export type Editor = (chunk: Chunk) => Chunk | undefined;

let editor: Editor | undefined;

/** Edits what `action` writes to the streams. Other people's wrappers of `write` come first, and see it as it was. */
export function editingWrites<T>(edit: Editor | undefined, action: () => T): T {
  const outer = editor;
  editor = edit;
  try {
    return action();
  } finally {
    editor = outer;
  }
}

/** Captures `process.stdout`, `process.stderr` and `console`. */
export function captureStreams(sink: Sink): Undo {
  /** The priority of the next write, where the code that is about to write has told us more than its stream does. */
  let announced: Priority | undefined;
  let groupDepth = 0;

  // Below `write`, so that callbacks, corking and other people's wrappers of `write` all work as they did.
  function captureStream(stream: StreamName): Undo[] {
    const take = (chunk: string | Buffer, encoding: string): void => {
      const isText = typeof chunk !== 'string' || /^utf-?8$/i.test(encoding);
      const data = isText ? chunk : Buffer.from(chunk, encoding as BufferEncoding);
      const priority = announced ?? defaultPriority(stream);
      const isStatement = announced !== undefined;
      announced = readStamp?.(data, stream);
      const written = { stream, priority, data, isStatement, decoration: announced !== undefined };
      const edit = editor;
      if (!edit) return sink.write(written);
      // What a listener prints in reply is not the action's.
      editingWrites(undefined, () => {
        const edited = edit(written);
        if (edited) sink.write(edited);
      });
    };
    // The callbacks come first: a stream in mid-write would put off what a listener prints, and then loop on it.
    return [
      patch(process[stream], '_write', () => (chunk: string | Buffer, encoding: string, done: () => void) => {
        done();
        take(chunk, encoding);
      }),
      patch(process[stream], '_writev', () => (all: { chunk: Buffer; encoding: string }[], done: () => void) => {
        const chunks = [...all];
        done();
        for (const { chunk, encoding } of chunks) take(chunk, encoding);
      }),
    ];
  }

  function captureMethod(method: string, stream: StreamName, priority: Priority): Undo {
    const real = process[stream];
    const plainWrite = (Object.getPrototypeOf(real) as typeof real).write;
    return patch(console, method, (original) => {
      const isNodes = original.name === method && String(original).includes('[native code]');
      const isColourless = !real.isTTY && process.env.FORCE_COLOR === undefined;
      return function (...args) {
        // Skipping the stream is what makes a line cheaper than without the capture. It is done only where nobody can tell.
        if (isNodes && isColourless && groupDepth === 0 && real.write === plainWrite && real.writableLength === 0) {
          announced = undefined;
          const text = args.length === 1 && typeof args[0] === 'string' ? args[0] : format(...args);
          if (isPlainLine(text)) return sink.writeLine(stream, priority, text);
          return sink.write({ stream, priority, data: `${text}\n`, isStatement: true });
        }
        announced = priority;
        try {
          return original.apply(this, args);
        } finally {
          announced = undefined;
        }
      };
    });
  }

  function trackGroups(method: string, step: number): Undo {
    return patch(
      console,
      method,
      (original) =>
        function (...args) {
          groupDepth = Math.max(0, groupDepth + step);
          return original.apply(this, args);
        },
    );
  }

  return undoAll([
    ...captureStream('stdout'),
    ...captureStream('stderr'),
    ...CONSOLE_METHODS.map((entry) => captureMethod(...entry)),
    trackGroups('group', 1),
    trackGroups('groupCollapsed', 1),
    trackGroups('groupEnd', -1),
  ]);
}
