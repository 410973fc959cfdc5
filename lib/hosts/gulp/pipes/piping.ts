// The hooks that every build has. The code that watches streams is loaded when the first one is made.
import { Readable } from 'node:stream';
import type { Run } from '../../../build/run';
import { type Call, type Undo, undoAll } from '../../../process/patch';
import type { Observer } from '../../../session/observer';
import { loadedModules } from '../loaded-modules';
import { followConstructor, isOldStreamx } from './old-streamx';
import { isStreamx, PART, type Stream } from './stream';
import type { PipeWatcher } from './watcher';

const watcherModule = (): typeof import('./watcher') => require('./watcher') as typeof import('./watcher');

function isStream(value: unknown): value is Stream {
  return typeof (value as Partial<Stream> | undefined)?.listeners === 'function';
}

function mayHoldFiles(stream: Stream): boolean {
  const { _readableState: reading, _writableState: writing } = stream;
  return isStreamx(stream) || (reading?.objectMode ?? writing?.objectMode ?? true) || writing?.objectMode === true;
}

function carriesFiles(source: Stream, to: Stream): boolean {
  const takesObjects = to._writableState ? to._writableState.objectMode : mayHoldFiles(source);
  return isStreamx(to) || takesObjects === true;
}

function exportsOf<Exports>(path: RegExp): Partial<Exports>[] {
  return loadedModules(path).map(({ exports }) => exports as Partial<Exports>);
}

export class Piping {
  /** Absent until there is a stream to watch. */
  watcher?: PipeWatcher;
  /** What `pipe` was last given in place of a stream. */
  nonStream?: { readonly value: unknown };
  private readonly incremental = new WeakSet<Run>();
  private followPipeOf?: (prototype: object | null) => void;

  constructor(private readonly observer: Observer) {}

  install(): Undo {
    const libraries = exportsOf<{ Readable: typeof Readable }>(
      /[\\/](?:streamx[\\/]index|readable-stream[\\/]readable)\.js$/,
    );
    const prototypes = [{ Readable }, ...libraries].flatMap((each) => each.Readable?.prototype ?? []);
    return undoAll([
      this.followPipes(prototypes),
      this.followListeners(prototypes),
      this.followGlobs(),
      this.followLastRun(),
      () => {
        this.watcher?.stop();
        this.watcher = undefined;
      },
    ]);
  }

  private get loaded(): PipeWatcher {
    return (this.watcher ??= new (watcherModule().PipeWatcher)(this.observer, this.incremental));
  }

  /** Every stream library has its own `pipe`, in any number of copies. So this takes in that of each stream piped to. */
  private followPipes(prototypes: readonly object[]): Undo {
    const { state, scopes } = this.observer;
    const patched = new WeakSet<object>();
    const undos: Undo[] = [];

    const following = (call: Call): unknown => {
      const { self: source, args } = call;
      const [destination, options] = args;
      if (!isStream(destination)) this.nonStream = { value: destination };
      if (!isStream(source) || !isStream(destination)) return call.run();
      follow(Object.getPrototypeOf(destination) as object | null);
      const run = scopes.currentRun();
      this.watcher?.noteRead(source);
      if (run && carriesFiles(source, destination))
        return this.loaded.pipe(run, source, destination, options, () => call.run());
      if (run) this.watcher?.pipedToBytes(source);
      return call.run();
    };

    function follow(prototype: object | null): void {
      while (prototype && !Object.hasOwn(prototype, 'pipe'))
        prototype = Object.getPrototypeOf(prototype) as object | null;
      if (!prototype || patched.has(prototype)) return;
      patched.add(prototype);
      const { writable, value } = Object.getOwnPropertyDescriptor(prototype, 'pipe') ?? {};
      if (writable && typeof value === 'function') undos.push(state.patches.patch(prototype, 'pipe', PART, following));
    }

    prototypes.forEach(follow);
    this.followPipeOf = follow;
    return () => undoAll(undos)();
  }

  /** A Transform gets its first listener from its constructor, when the stack still tells which plugin is making it. */
  private followListeners(prototypes: readonly object[]): Undo {
    const { patches } = this.observer.state;
    const bases = [...new Set(prototypes.map((each) => Object.getPrototypeOf(each) as object))];
    const made = (stream: Stream): void => this.loaded.listening(stream, 'newListener');
    const listening = (call: Call<[event: unknown], Stream>): unknown => {
      // The package through's streams have the `pipe` of Node 0.8, and one of webpack-stream's may begin a pipe.
      if ('queue' in call.self) this.followPipeOf?.(Object.getPrototypeOf(call.self) as object | null);
      if (mayHoldFiles(call.self)) this.loaded.listening(call.self, call.args[0]);
      return call.run();
    };
    return undoAll([
      ...bases.filter(isOldStreamx).map((base) => followConstructor(base, patches.guard(PART, made))),
      ...bases.map((base) => patches.patch(base, 'on', PART, listening)),
    ]);
  }

  /**
   * `since: lastRun(task)` is undefined in the first run, and gulp 4 drops such an option before it compiles a glob.
   * Gulpfiles take `lastRun` from gulp before our line, so this notes when Undertaker looks the running task up.
   */
  private followLastRun(): Undo {
    const { state, scopes } = this.observer;
    const lookingUp = (call: Call): unknown => {
      const task = call.run<{ orig?: unknown } | undefined>()?.orig ?? call.args[0];
      const run = scopes.currentRun();
      if (run && run.step.body === task) this.incremental.add(run);
      return call.run();
    };
    const tables = exportsOf(/[\\/]undertaker[\\/]lib[\\/]helpers[\\/]metadata\.js$/);
    return undoAll(tables.map((table) => state.patches.patch(table, 'get', PART, lookingUp)));
  }

  /** Gulpfiles take `src` from gulp before our line, so its arguments are picked up where the globs are compiled. */
  private followGlobs(): Undo {
    const { patches } = this.observer.state;
    type Glob = { pattern?: unknown; options?: unknown };
    // gulp 4's glob calls this method from its constructor, and again for each folder.
    const begun = new WeakSet<Glob>();
    const compiled = (call: Call, glob: unknown, options: unknown): unknown => {
      // glob-stream, which is behind `src`, gives this option a default.
      if (typeof glob === 'string' && (options as { uniqueBy?: unknown } | undefined)?.uniqueBy)
        this.loaded.globCompiled(glob, options as Record<string, unknown>);
      return call.run();
    };
    return undoAll([
      ...exportsOf(/[\\/]picomatch[\\/]lib[\\/]picomatch\.js$/).map((picomatch) =>
        patches.patch(picomatch, 'makeRe', PART, (call) => compiled(call, call.args[0], call.args[1])),
      ),
      ...exportsOf<{ Glob: { prototype: object } }>(/[\\/]glob[\\/]glob\.js$/).map(({ Glob }) =>
        patches.patch<unknown[], Glob>(Glob?.prototype ?? {}, '_process', PART, (call) =>
          !begun.has(call.self) && begun.add(call.self)
            ? compiled(call, call.self.pattern, call.self.options)
            : call.run(),
        ),
      ),
    ]);
  }
}
