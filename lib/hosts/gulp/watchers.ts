import { resolve } from 'node:path';
import { type Undo, undoAll } from '../../process/patch';
import type { Watcher } from '../../session/long-lived';
import type { Observer } from '../../session/observer';
import { isOwnFile } from '../../loggers/files/own-files';
import { loadedModules } from './loaded-modules';

const PART = 'the builds that a watcher starts';
const CHANGES = ['add', 'change', 'unlink', 'addDir', 'unlinkDir'];

/** A report that triggered a rebuild would be written again by that, for ever. */
function isAboutOwnFile({ options }: Watcher, event: readonly unknown[]): boolean {
  const [kind, path] = event[0] === 'all' ? event.slice(1) : event;
  return CHANGES.includes(kind as string) && typeof path === 'string' && isOwnFile(resolve(options?.cwd ?? '', path));
}

/** Reports each watcher. `gulp.watch` itself cannot be patched: gulpfiles take it from gulp before our line. */
export function followWatchers(observer: Observer): Undo {
  const { scopes, state } = observer;
  const follow = (chokidar: object): Undo =>
    state.patches.patch(chokidar, 'watch', PART, (call) => {
      const watcher = call.run<Watcher>();
      state.patches.patch(
        watcher,
        'emit',
        PART,
        (emit) => isAboutOwnFile(watcher, emit.args) || scopes.run('watcher', () => emit.run()),
      );
      const run = scopes.currentRun();
      observer.sessionOf(run)?.watcherStarted(watcher, run);
      return watcher;
    });
  return undoAll(loadedModules(/[\\/]chokidar[\\/]index\.js$/).map(({ exports }) => follow(exports as object)));
}
