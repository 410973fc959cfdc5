// Temporary files that lose their names at once, so that nothing can stay behind.
import { closeSync, mkdtempSync, openSync, readdirSync, rmdirSync, unlinkSync } from './fs';
import { tmpdir } from 'node:os';
import { join, sep } from 'node:path';

export interface Ends {
  readonly readEnd: number;
  readonly writeEnd: number;
}

/** One file, opened to read and to write, each with a position of its own. No folder: Windows could not remove it. */
export function openScratchFile(folder = tmpdir()): Ends {
  const path = `${folder}${sep}gulp-ant-${process.pid}-${Math.random().toString(36).slice(2)}`;
  // Some programs on Windows fail on a handle that may only append.
  const writeEnd = openSync(path, process.platform === 'win32' ? 'wx' : 'ax', 0o600);
  try {
    return { writeEnd, readEnd: openSync(path, 'r') };
  } catch (error) {
    closeSync(writeEnd);
    throw error;
  } finally {
    unlinkSync(path);
  }
}

export function inScratchFolder<T>(open: (folder: string) => T): T {
  const folder = mkdtempSync(join(tmpdir(), 'gulp-ant-'));
  try {
    return open(folder);
  } finally {
    // Not rmSync, whose stat of a pipe would keep Node's next realpath from following links.
    for (const name of readdirSync(folder)) unlinkSync(join(folder, name));
    rmdirSync(folder);
  }
}
