import { format } from 'node:util';
import { type Chunk, defaultPriority, STREAM_NAMES, type StreamName } from '../events/chunk';
import type { Priority } from '../events/priority';
import { isPlainLine } from '../lines/splitter';
import { shortcutTest } from './console-shortcut';
import { type Call, type Undo, undoAll } from './patch';
import type { ProcessState } from './process-state';

export const OUTPUT = 'some output, which is printed as it is';

const CONSOLE_METHODS: readonly (readonly [method: string, StreamName, Priority])[] = [
  ['log', 'stdout', 'info'],
  ['info', 'stdout', 'info'],
  ['debug', 'stdout', 'verbose'],
  ['warn', 'stderr', 'warn'],
  ['error', 'stderr', 'error'],
];

/** Where captured output goes. It is called in the asynchronous context of the code that wrote, and never throws. */
export interface OutputSink {
  write(chunk: Chunk): void;
  /** The same as writing `line` and a line end, for a line that has no line end or escape code in it. */
  writeLine(stream: StreamName, priority: Priority, line: string): void;
  /** A listener of the user's hears the lines, and may print in reply. */
  runsForeignCode(): boolean;
}

/** Tells whether a write is a stamp that a logging library puts before a message, and if so that message's priority. */
export type StampReader = (data: string | Buffer, stream: StreamName) => Priority | undefined;

/** Gives what is to be logged in a chunk's place, if anything. */
export type Editor = (chunk: Chunk) => Chunk | undefined;

interface Written {
  readonly chunk: string | Buffer;
  readonly encoding?: unknown;
}

type Done = () => void;

function dataOf({ chunk, encoding }: Written): string | Buffer {
  const isText = typeof chunk !== 'string' || typeof encoding !== 'string' || /^utf-?8$/i.test(encoding);
  return isText ? chunk : Buffer.from(chunk, encoding as BufferEncoding);
}

/** Captures `process.stdout`, `process.stderr` and `console`. */
export class StreamCapture {
  readStamp?: StampReader;
  private editor?: Editor;
  /** The priority of the next write, where the code that is about to write has told us more than its stream does. */
  private announced?: Priority;
  private readonly failedStreams = new Map<StreamName, Undo>();

  constructor(
    private readonly state: ProcessState,
    private readonly sink: OutputSink,
  ) {}

  start(): Undo {
    const { patches } = this.state;
    return undoAll([
      // Below `write`, so that callbacks, corking and other people's wrappers of `write` all work as they did.
      ...STREAM_NAMES.flatMap((stream) => [
        patches.patch<[Buffer, string, Done]>(process[stream], '_write', OUTPUT, (call) =>
          this.standIn(stream, [{ chunk: call.args[0], encoding: call.args[1] }], call.args[2], call),
        ),
        patches.patch<[Written[], Done]>(process[stream], '_writev', OUTPUT, (call) =>
          this.standIn(stream, call.args[0], call.args[1], call),
        ),
      ]),
      ...CONSOLE_METHODS.map((entry) => this.captureMethod(...entry)),
      () => undoAll([...this.failedStreams.values()])(),
      () => this.failedStreams.clear(),
    ]);
  }

  /** Edits what `action` writes to the streams. Other people's wrappers of `write` come first, and see it as it was. */
  editing<T>(edit: Editor | undefined, action: () => T): T {
    const outer = this.editor;
    this.editor = edit;
    try {
      return action();
    } finally {
      this.editor = outer;
    }
  }

  private standIn(stream: StreamName, written: readonly Written[], done: Done, call: Call): unknown {
    if (this.failedStreams.has(stream)) return call.run();
    const all = written.map(dataOf);
    // A stream in mid-write would put off what a listener prints, and then loop on it.
    const isDone = this.sink.runsForeignCode();
    if (isDone) call.instead(done);
    for (const data of all) this.take(stream, data);
    const { failure } = this.state.terminal[stream];
    if (!failure) return call.instead(done);
    this.failedStreams.set(stream, this.captureAboveFailure(stream));
    // The write fails as it does under plain gulp.
    return isDone ? void process[stream].destroy(failure) : call.run();
  }

  /** A stream that has had an error drops its writes, which the reports are still to get. */
  private captureAboveFailure(stream: StreamName): Undo {
    return this.state.patches.patch<[unknown, unknown]>(process[stream], 'write', OUTPUT, (call) => {
      const [chunk, encoding] = call.args;
      const result = call.run();
      this.take(stream, dataOf({ chunk: typeof chunk === 'string' ? chunk : Buffer.from(chunk as Buffer), encoding }));
      return result;
    });
  }

  private take(stream: StreamName, data: string | Buffer): void {
    const { announced, editor } = this;
    this.announced = this.readStamp?.(data, stream);
    const priority = announced ?? defaultPriority(stream);
    const isStatement = announced !== undefined;
    const chunk = { stream, priority, data, isStatement, decoration: this.announced !== undefined };
    if (!editor) return this.sink.write(chunk);
    // What a listener prints in reply is not the action's.
    this.editing(undefined, () => {
      const edited = editor(chunk);
      if (edited) this.sink.write(edited);
    });
  }

  private captureMethod(method: string, stream: StreamName, priority: Priority): Undo {
    const { patches, terminal } = this.state;
    const isOpen = shortcutTest(method, process[stream]);
    const log = (...args: unknown[]): void => {
      const text = args.length === 1 && typeof args[0] === 'string' ? args[0] : format(...args);
      this.announced = undefined;
      if (isPlainLine(text)) this.sink.writeLine(stream, priority, text);
      else this.sink.write({ stream, priority, data: `${text}\n`, isStatement: true });
    };
    return patches.patch(console, method, OUTPUT, (call) => {
      const { args } = call;
      if (isOpen(args) && !this.editor && !terminal[stream].failure) return call.run(args, log);
      this.announced = priority;
      try {
        return call.run();
      } finally {
        this.announced = undefined;
      }
    });
  }
}
