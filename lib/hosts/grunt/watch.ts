// grunt-contrib-watch, whose task never completes and runs a build for each change.
import { realpathSync } from '../../system/fs';
import { createRequire } from 'node:module';
import type { Patches } from '../../process/patch';
import { isOwnFile } from '../../loggers/files/own-files';
import type { Definition } from './grunt';

const CHANGES = ['added', 'changed', 'deleted', 'renamed'];

/** By its file, since a Gruntfile may rename it. */
export function isWatchTask({ meta }: Definition): boolean {
  return /[\\/]grunt-contrib-watch[\\/]tasks[\\/]watch\.js$/.test(meta?.filepath ?? '');
}

/** A report that triggered a rebuild would be written again by that, for ever. */
export function hideOwnFilesFrom(patches: Patches, { meta }: Definition): void {
  let Gaze: { prototype: object };
  try {
    ({ Gaze } = createRequire(realpathSync(meta?.filepath ?? ''))('gaze') as { Gaze: typeof Gaze });
  } catch {
    // A fork may watch with something else.
    return;
  }
  patches.patch(Gaze.prototype, 'emit', 'the builds that a watcher starts', (call) => {
    const [kind, path] = call.args;
    return CHANGES.includes(kind as string) && typeof path === 'string' && isOwnFile(path) ? call.self : call.run();
  });
}
