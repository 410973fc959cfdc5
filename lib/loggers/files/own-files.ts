import { existsSync, realpathSync } from '../../system/fs';
import { basename, dirname, join, resolve } from 'node:path';

const paths = new Set<string>();

/** Remembers a file or a folder that a logger writes, so that a watcher can be kept from reacting to it. */
export function noteOwnFile(path: string): void {
  paths.add(resolve(path));
  if (existsSync(dirname(path))) paths.add(join(realpathSync(dirname(path)), basename(path)));
}

/** That includes the older parts of a rolling log, which have its name and a suffix of digits. */
export function isOwnFile(path: string): boolean {
  const absolute = resolve(path);
  const isPart = (own: string): boolean =>
    absolute.startsWith(own) && /^[._-]\d[\d._-]*$/.test(absolute.slice(own.length));
  return paths.has(absolute) || [...paths].some(isPart);
}
