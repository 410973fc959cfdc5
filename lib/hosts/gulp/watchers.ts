import { resolve } from 'node:path';
import { patch, type Undo, undoAll } from '../../process/patch';
import type { Watcher } from '../../session/long-lived';
import { scope } from '../../build/scope';
import { isOwnFile } from '../../loggers/files/own-files';
import { loadedModules } from './loaded-modules';

const CHANGES = ['add', 'change', 'unlink', 'addDir', 'unlinkDir'];

/** A report that triggered a rebuild would be written again by that, for ever. */
function isAboutOwnFile({ options }: Watcher, event: readonly unknown[]): boolean {
  const [kind, path] = event[0] === 'all' ? event.slice(1) : event;
  return CHANGES.includes(kind as string) && typeof path === 'string' && isOwnFile(resolve(options?.cwd ?? '', path));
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
                  (...event: unknown[]) =>
                    isAboutOwnFile(watcher, event) || scope.run('watcher', () => emit.apply(watcher, event)),
              );
              started(watcher);
              return watcher;
            },
        ),
      ),
  );
}
