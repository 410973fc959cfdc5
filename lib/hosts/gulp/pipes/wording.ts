import { relative, sep } from 'node:path';
import type { Stage } from './stage';

/** A path from the project's folder, with slashes. */
export function shortPath(path: string, baseDir: string): string {
  return relative(baseDir, path).replaceAll(sep, '/');
}

/** A stage in a sentence about its line. */
export function nameOf({ name, place }: Stage): string {
  return name ?? (place ? 'the stream at this line' : 'a stream');
}

export function capitalised(stage: Stage): string {
  return stage.name ?? nameOf(stage).replace(/^./, (letter) => letter.toUpperCase());
}
