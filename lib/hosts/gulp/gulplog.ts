import { EventEmitter } from 'node:events';
import { format } from 'node:util';
import type { Priority } from '../../events/priority';
import { stripEscapes } from '../../events/text';
import { callers } from '../../process/callers';
import { type AnyFunction, type Call, type Patches, type Undo, undoAll } from '../../process/patch';
import { defaultPriority, type StreamName } from '../../events/chunk';

export interface GulplogMessage {
  readonly priority: Priority;
  /** Absent for gulp-cli's own lines, such as "Starting 'build'...". */
  readonly text?: string;
  /** Set on "Using gulpfile", which comes right before gulp-cli runs the tasks. `~` may stand for the home folder. */
  readonly gulpfile?: string;
  /** Prints the message as gulp-cli would have. */
  print(): void;
}

// gulplog 1 and gulplog 2 each keep their emitter in a global store of their own.
const STORES = ['store@sparkles', Symbol.for('sparkles:store')];
const LEVELS = ['error', 'warn', 'info', 'debug'];

/** The emitter that every copy of gulplog will use. It is made here, in sparkles' form, if none has loaded yet. */
function emitterIn(storeKey: string | symbol): EventEmitter {
  const store = ((globalThis as Record<string | symbol, unknown>)[storeKey] ??= {}) as Record<string, EventEmitter>;
  const emitter: EventEmitter = (store.gulplog ??= Object.assign(new EventEmitter().setMaxListeners(0), {
    remove: () => {
      emitter.removeAllListeners();
      delete store.gulplog;
    },
  }));
  return emitter;
}

/** gulp-cli 3's listeners, and fancy-log, which gulp-cli 2 uses. Any other listener is the user's, and runs as before. */
function isPrinter(listener: AnyFunction): boolean {
  return /translate\.timestamp\(|getTimestamp\(\)/.test(String(listener));
}

function read(args: unknown[], cliFolder: string | undefined): Pick<GulplogMessage, 'text' | 'gulpfile'> {
  const { tag, path } = (args[0] ?? {}) as { tag?: unknown; path?: string };
  if (typeof tag === 'symbol' && tag.description?.startsWith('GULP_CLI_')) {
    return tag.description === 'GULP_CLI_GULPFILE' ? { gulpfile: path } : {};
  }
  const text = format(...args);
  // gulp-cli 2 logs plain strings, which a plugin could log too.
  const isOwn =
    cliFolder &&
    callers()
      .find(({ file }) => !/[\\/]glogg[\\/]/.test(file))
      ?.file.startsWith(cliFolder);
  return isOwn ? { gulpfile: /^Using gulpfile (.*)$/s.exec(stripEscapes(text))?.[1] } : { text };
}

/** Takes gulplog's messages away from gulp-cli's printers, and hands each to `receive` once. */
export function captureGulplog(
  patches: Patches,
  receive: (message: GulplogMessage) => void,
  cliFolder: () => string | undefined,
): Undo {
  // gulplog 2 repeats what gulplog 1 emits, so one message can pass through both emitters.
  let printers: (() => void)[] | undefined;

  function emit(call: Call<[string, ...unknown[]], EventEmitter>): unknown {
    const [level, ...args] = call.args;
    if (!LEVELS.includes(level) && !(level === 'deprecated' && printers)) return call.run();
    const outer = printers;
    const told = outer ? undefined : read(args, cliFolder());
    const found = (printers ??= []);
    call.instead(() => {
      try {
        for (const listener of call.self.rawListeners(level) as AnyFunction[]) {
          if (isPrinter(listener)) found.push(() => listener.apply(call.self, args));
          else listener.apply(call.self, args);
        }
        return true;
      } finally {
        printers = outer;
      }
    });
    const print = (): void => found.splice(0).forEach((each) => each());
    try {
      if (told) receive({ priority: level as Priority, ...told, print });
    } catch (error) {
      print();
      throw error;
    }
    return true;
  }

  return undoAll(STORES.map((key) => patches.patch(emitterIn(key), 'emit', "gulplog's messages", emit)));
}

const STAMP = /^\[(?:\x1b\[[\d;]*m)*\d\d:\d\d:\d\d(?:\x1b\[[\d;]*m)*\] $/;

/** fancy-log writes its stamp and then its text, through a Console of its own. Only the stack tells error from warn. */
export function readFancyLogStamp(data: string | Buffer, stream: StreamName): Priority | undefined {
  if (data.length < 11 || data.length > 32 || !STAMP.test(data.toString())) return undefined;
  const method = callers().find(
    ({ file, name }) => file.includes('fancy-log') || /^(?:log|info|dir|warn|error)$/.test(name),
  );
  return method && (method.name === 'error' ? 'error' : defaultPriority(stream));
}
