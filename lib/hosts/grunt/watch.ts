// grunt-contrib-watch, whose task never completes and runs a build for each change.
import { realpathSync } from '../../system/fs';
import { createRequire } from 'node:module';
import { patch } from '../../process/patch';
import { isOwnFile } from '../../loggers/files/own-files';
import type { Definition } from './grunt';

const CHANGES = ['added', 'changed', 'deleted', 'renamed'];

/** By its file, since a Gruntfile may rename it. */
export function isWatchTask({ meta }: Definition): boolean {
  return /[\\/]grunt-contrib-watch[\\/]tasks[\\/]watch\.js$/.test(meta?.filepath ?? '');
}

/** A report that triggered a rebuild would be written again by that, for ever. */
export function hideOwnFilesFrom({ meta }: Definition): void {
  let Gaze: { prototype: object };
  try {
    ({ Gaze } = createRequire(realpathSync(meta?.filepath ?? ''))('gaze') as { Gaze: typeof Gaze });
  } catch {
    // A fork may watch with something else.
    return;
  }
  patch(
    Gaze.prototype,
    'emit',
    (emit) =>
      function (...event: unknown[]) {
        const [kind, path] = event;
        const isOurs = CHANGES.includes(kind as string) && typeof path === 'string' && isOwnFile(path);
        return isOurs ? this : emit.apply(this, event);
      },
  );
}
