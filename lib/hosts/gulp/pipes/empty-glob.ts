import { dirname, resolve } from 'node:path';
import type { Diagnosis } from '../../../build/checks';
import { existsSync } from '../../../system/fs';
import type { Stage } from './stage';
import { shortPath } from './wording';

const MAGIC = /(?<!\\)[*?[{(]/;
/** A backslash that escapes nothing that a file's name is likely to hold. */
const SEPARATOR = /\\(?![[\]{}()!?+@|^$])/;
/** For these, a folder that is missing is a job done. */
const REMOVERS = /clean|rimraf|vinyl-paths|\b(?:del|rm|remove)\b/;

/** The outermost folder that is missing on the way to a path. */
function missingFolder(path: string): string | undefined {
  return existsSync(path) || dirname(path) === path ? undefined : (missingFolder(dirname(path)) ?? path);
}

/** `pattern` is absolute, and gulp 5 has escaped the characters of the folder that it was resolved against. */
function explain(pattern: string, baseDir: string): { glob: string; cause: string } | undefined {
  const segments = pattern.split('/');
  const magic = segments.findIndex((each) => MAGIC.test(each) || SEPARATOR.test(each));
  if (magic === -1) return undefined;
  const folder = resolve(`${segments.slice(0, magic).join('/').replaceAll('\\', '')}/`);
  const glob = [shortPath(folder, baseDir), ...segments.slice(magic)].filter(Boolean).join('/');
  if (SEPARATOR.test(pattern)) return { glob, cause: 'a backslash in a glob is no separator (write slashes)' };
  const missing = missingFolder(folder);
  return missing ? { glob, cause: `the folder ${shortPath(missing, baseDir)} does not exist` } : undefined;
}

/** For a `src` that has ended. */
export function findEmptyGlob(source: Stage, baseDir: string): Diagnosis | undefined {
  const { globs, filesIn, filesOut, run } = source;
  if (!globs || filesOut > filesIn || globs.options.allowEmpty || 'since' in globs.options) return undefined;
  // `since: lastRun(task)` is undefined in the first run, and gulp 4 drops such an option.
  if (/\bsince\b/.test(Function.prototype.toString.call(run.step.body))) return undefined;
  if (source.downstream().some(({ name }) => REMOVERS.test(name ?? ''))) return undefined;
  const all = [...globs.patterns].map((pattern) => explain(pattern, baseDir));
  if (all.length === 0 || all.includes(undefined)) return undefined;
  const list = (key: 'glob' | 'cause', separator: string): string =>
    [...new Set(all.map((each) => each?.[key]))].join(separator);
  const text = `${list('glob', ', ')} matched nothing: ${list('cause', ', and ')}. If that is as it should be, pass allowEmpty: true.`;
  return { ...source.place, rule: 'empty-glob', text };
}
