// `-l`, `-D` and `--define` are short and common enough for a gulpfile to have them too.
import { statSync } from '../../system/fs';
import { resolve } from 'node:path';
import type { Disowns } from '../../options/flags';
import { extras } from '../../reporting/load-extras';

/** Why `-l` cannot mean a log file here, if it cannot. */
function objectionTo(value: string, launchDir: string): string | undefined {
  if (value === '') return 'names no file';
  if (/[\\/]$/.test(value)) return 'names a folder';
  const path = resolve(launchDir, value);
  let stats;
  try {
    stats = statSync(path);
  } catch {
    // There is nothing to overwrite, and opening the file reports any other cause.
    return undefined;
  }
  if (stats.isDirectory()) return 'names a folder';
  const { isSpecial, isEmptyOrLog } = extras();
  return isSpecial(path) || isEmptyOrLog(path) ? undefined : 'names a file that is not a log';
}

export const isNoProperty: Disowns = ({ name, value }) => name === 'define' && !value.includes('=');

/** Decides whose those flags are. It does so once, since the build changes the file and a watcher asks again. */
export function sharedFlags(launchDir: string, note?: (text: string) => void): Disowns {
  const verdicts = new Map<string, boolean>();
  return (flag) => {
    const { spelling, value } = flag;
    if (spelling !== '-l') return isNoProperty(flag);
    if (!verdicts.has(value)) {
      const objection = objectionTo(value, launchDir);
      verdicts.set(value, objection !== undefined);
      const typed = `-l ${value}`.trim();
      if (objection) note?.(`${typed} ${objection}, so it is left to the gulpfile. For a log, write --log-file FILE.`);
    }
    return verdicts.get(value) === true;
  };
}
