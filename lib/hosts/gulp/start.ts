// Runs the project's own gulp in this process, for `gulp-ant`. Exit status and signals then need no passing on.
import { realpathSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { UsageError } from '../../events/errors';
import { isFlag, parseFlags } from '../../options/flags';
import { gulpfileIn, isSwitch, splitArguments, valueOf } from './arguments';
import { GulpCommand } from './command';
import { awaitGulpCli, gulpCliFolderOf } from './locate';
import { runtime } from './runtime';

/** Carries the arguments as they were typed to the new process that gulp-cli starts when it is given a flag of Node's. */
const HANDOVER = 'GULP_ANT_LOGGERS_ARGUMENTS';

/** Ant's flags that are gulp's under another name, and those that have nothing to do here. */
const TRANSLATIONS = new Map<string, string[]>([
  ...['-buildfile', '-file'].map((flag): [string, string[]] => [flag, ['--gulpfile']]),
  ...['-keep-going', '-k'].map((flag): [string, string[]] => [flag, ['--continue']]),
  ...['-projecthelp', '-p'].map((flag): [string, string[]] => [flag, ['--tasks']]),
  ...['-noinput', '-nouserlib', '-noclasspath', '-autoproxy'].map((flag): [string, string[]] => [flag, []]),
]);
const UNSUPPORTED = ['-diagnostics', '-find', '-inputhandler', '-main', '-nice'];

function toGulpArguments(words: readonly string[]): string[] {
  const tokens = parseFlags(words, 'ant').flatMap((token) =>
    isFlag(token) ? token : (TRANSLATIONS.get(token) ?? token),
  );
  const { tasks, others } = splitArguments(tokens);
  const unsupported = others.find((word) => UNSUPPORTED.includes(word));
  if (unsupported) throw new UsageError(`Ant's ${unsupported} has no counterpart in gulp. Leave it out.`);
  // A gulpfile or a plugin may look for --debug or --no-color too. After the tasks, they swallow none.
  const switches = tokens
    .filter(isFlag)
    .filter((flag) => isSwitch(flag) && (flag.spelling.startsWith('--') || flag.name === 'silent'));
  return [
    ...tasks,
    ...switches.map(({ name, spelling }) => (name === 'silent' ? '--silent' : spelling)),
    '--series',
    ...others,
  ];
}

/** The main file of the gulp that the project has installed. */
function findGulp(gulpWords: readonly string[]): string | undefined {
  const gulpfile = gulpfileIn(gulpWords);
  const folders = [valueOf(gulpWords, '--cwd'), gulpfile && dirname(gulpfile), '.'].flatMap((each) =>
    each ? resolve(each) : [],
  );
  try {
    return realpathSync(require.resolve('gulp', { paths: folders }));
  } catch {
    return undefined;
  }
}

export function startGulp(given: readonly string[]): void {
  const handedOver = process.env[HANDOVER];
  const words = handedOver ? (JSON.parse(handedOver) as string[]) : given;
  const gulpWords = handedOver ? given : toGulpArguments(words);
  const gulp = findGulp(gulpWords);
  if (!gulp) throw new UsageError(`There is no gulp in ${process.cwd()} or above it. Run: npm install --save-dev gulp`);

  process.argv.splice(2, Infinity, ...gulpWords);
  const command = new GulpCommand(gulpCliFolderOf(gulp), words);
  if (command.runsTasks) process.env[HANDOVER] = JSON.stringify(words);
  runtime().start(() => awaitGulpCli(command, () => delete process.env[HANDOVER]));
  (require(command.folder) as () => void)();
}
