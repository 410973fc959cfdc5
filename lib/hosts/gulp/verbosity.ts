// gulp-cli finds its config files, merges them with its flags, and keeps the result to itself. Its versions do that in
// different ways. But all of them then listen to gulplog for just the levels that they are to print.
import type { EventEmitter } from 'node:events';
import type { Priority } from '../../events/priority';

export interface Verbosity {
  readonly isSilent: boolean;
  /** Absent for gulp's default, which cannot be told from a request for it. */
  readonly level?: Priority;
}

/** For each level, the name of gulp-cli 3's listener, and that of fancy-log's function, which gulp-cli 2 uses. */
const PRINTERS: [Priority, string[]][] = [
  ['debug', ['onDebug', 'log']],
  ['info', ['onInfo', 'log']],
  ['warn', ['onWarn', 'log']],
  ['error', ['onError', 'error']],
];

/** How much the gulp-cli in `folder` has been told to print, by its flags and its config file together. */
export function verbosityOf(folder: string, words: readonly string[]): Verbosity {
  // gulp-cli splits Ant's `-Dkey=value` into letters, and takes an L or an S in the key for its own flags.
  if (words.some((word) => /^-D[^=]*[LS][^=]*=/.test(word)))
    return { isSilent: words.includes('--silent') || words.includes('-S') };
  const gulplog = require(require.resolve('gulplog', { paths: [folder] })) as EventEmitter;
  const isHeard = (level: string, names: string[]): boolean =>
    gulplog.listeners(level).some(({ name }) => names.includes(name));
  const level = PRINTERS.find((printer) => isHeard(...printer))?.[0];
  return { isSilent: !level && isHeard('error', ['noop']), level: level === 'info' ? undefined : level };
}
