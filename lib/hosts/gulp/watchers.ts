import { patch, type Undo, undoAll } from '../../capture/patch';
import type { Watcher } from '../../core/long-lived';
import { scope } from '../../core/scope';
import { loadedModules } from './loaded-modules';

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
