// What must be known of the libraries that gulp has loaded.
import { patch, type Undo, undoAll } from '../capture/patch';
import type { Watcher } from './residence';
import { scope } from './scope';

/** The loaded CommonJS modules whose paths match. */
export function loadedModules(path: RegExp): NodeJS.Module[] {
  return Object.keys(require.cache)
    .filter((each) => path.test(each))
    .flatMap((each) => require.cache[each] ?? []);
}

/** Reports each watcher. `gulp.watch` itself cannot be patched: gulpfiles take it from gulp before our line. */
export function followWatchers(started: (watcher: Watcher) => void): Undo {
  const copies = loadedModules(/[\\/]chokidar[\\/]index\.js$/).map(({ exports }) => exports as object);
  return undoAll(
    copies
      .filter((chokidar) => Object.getOwnPropertyDescriptor(chokidar, 'watch')?.writable)
      .map((chokidar) =>
        patch(
          chokidar,
          'watch',
          (watch) =>
            function (...args) {
              const watcher = watch.apply(this, args) as Watcher;
              patch(
                watcher,
                'emit',
                (emit) =>
                  (...event) =>
                    scope.run('watcher', () => emit.apply(watcher, event)),
              );
              started(watcher);
              return watcher;
            },
        ),
      ),
  );
}

/** gulp 4's glob shares one directory read among all who ask, and would answer them all in the first one's scope. */
export function keepScopeInGlob(): Undo {
  const prototypes = loadedModules(/[\\/]glob[\\/]glob\.js$/).flatMap(
    ({ exports }) => (exports as { Glob?: { prototype: object } }).Glob?.prototype ?? [],
  );
  return undoAll(
    prototypes.flatMap((prototype) =>
      ['_readdir', '_readdirInGlobStar', '_stat']
        .filter((method) => method in prototype)
        .map((method) =>
          patch(
            prototype,
            method,
            (original) =>
              function (...args: unknown[]) {
                const [store, callback] = [scope.getStore(), args.pop() as (...results: unknown[]) => unknown];
                return original.call(this, ...args, (...results: unknown[]) => scope.run(store, callback, ...results));
              },
          ),
        ),
    ),
  );
}
