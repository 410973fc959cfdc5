// The keeper finishes the files of a build that has died, and by then the next build may have begun. A file's time tells
// whose it is. No task runs in the keeper, so nothing there mocks node:fs.
import { utimesSync } from 'node:fs';
import { statSync } from '../../system/fs';

/** A build writes to its journal a moment before its files, and no new build starts so fast. */
const MOMENT_MS = 50;

/** Never true outside the keeper, where there is no `lastSignOfLife`. */
export function isLaterBuilds(path: string, lastSignOfLife: number | undefined): boolean {
  if (lastSignOfLife === undefined) return false;
  const stats = statSync(path, { throwIfNoEntry: false });
  return stats?.isFile() === true && stats.mtimeMs > lastSignOfLife + MOMENT_MS;
}

/** Dates what the keeper wrote as the dead build's, so that the keeper of a later build may replace it. */
export function backdate(path: string, lastSignOfLife: number | undefined): void {
  if (lastSignOfLife === undefined || !statSync(path, { throwIfNoEntry: false })?.isFile()) return;
  utimesSync(path, lastSignOfLife / 1000, lastSignOfLife / 1000);
}
