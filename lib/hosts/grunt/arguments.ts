// Grunt takes a flag that it does not know for a switch, and the next word for a task. So a value needs an equals sign.
import { UsageError } from '../../events/errors';
import type { Priority } from '../../events/priority';
import { type Flag, FLAGS, type FlagSpec, isFlag, parseFlags, spellings, withoutValue } from '../../options/flags';
import type { CommandLine } from '../../options/settings';
import type { Grunt } from './grunt';

/** Grunt has these too, and has read them already. */
const GRUNTS_OWN = ['--verbose', '--debug', '--no-color'];

function flagsIn(word: string): Flag[] {
  const spelling = withoutValue(word);
  if (!/^--|^-D.+=/.test(word) || GRUNTS_OWN.includes(spelling)) return [];
  const name = spellings('gulp').get(spelling);
  const wanted = name && (FLAGS[name] as FlagSpec).value;
  // A Gruntfile may have a --define of its own.
  if (name === 'define' && !word.includes('=', spelling.length + 1)) return [];
  if (wanted && word.length <= spelling.length + 1)
    throw new UsageError(`${spelling} needs a value, which Grunt takes only after "=". Write ${spelling}=${wanted}.`);
  return parseFlags([word], 'gulp').filter(isFlag);
}

function levelOf(grunt: Grunt): Priority | undefined {
  return grunt.option('debug') ? 'debug' : grunt.option('verbose') ? 'verbose' : undefined;
}

/** Our flags among the arguments of `grunt`. */
export function commandLineOf(grunt: Grunt, words: readonly string[]): (readsFlags: boolean) => CommandLine {
  const beforeDashes = words.includes('--') ? words.slice(0, words.indexOf('--')) : words;
  const hostLevel = levelOf(grunt);
  const colour = grunt.option('no-color') ? parseFlags(['--no-color'], 'gulp').filter(isFlag) : [];
  return (readsFlags) => ({ hostLevel, flags: [...colour, ...(readsFlags ? beforeDashes.flatMap(flagsIn) : [])] });
}
