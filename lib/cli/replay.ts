import { fstatSync, openSync } from '../system/fs';
import { batch, flushBatch } from '../events/batch';
import type { Project } from '../events/events';
import { messageOf, UsageError } from '../events/errors';
import { Secrets } from '../secrets/secrets';
import { Terminal } from '../console/terminal';
import { readLog } from '../loggers/json/reader';
import { isFlag, parseFlags } from '../options/flags';
import { importChosen } from '../reporting/logger-set';
import { Logging } from '../reporting/logging';
import { resolveSettings } from '../options/settings';

function open(path: string): number {
  try {
    const fd = openSync(path, 'r');
    if (fstatSync(fd).isFile()) return fd;
    throw new Error('it is not a regular file');
  } catch (error) {
    throw new UsageError(`Cannot replay ${path}: ${messageOf(error)}.`);
  }
}

/** Feeds a stored log to the loggers. Returns the exit status: 1 if the last build in it failed. */
export async function replay(words: readonly string[]): Promise<number> {
  const tokens = parseFlags(
    words.flatMap((word) => /^(--replay)=(.*)$/s.exec(word)?.slice(1) ?? word),
    'ant',
  );
  const [flag, path, stranger] = tokens.filter((token): token is string => !isFlag(token));
  if (flag === '--replay' && !path) throw new UsageError('--replay needs a value. Write --replay FILE.');
  if (flag !== '--replay' || !path || stranger !== undefined) {
    throw new UsageError(`A replay runs no tasks, so it cannot take "${flag === '--replay' ? stranger : flag}".`);
  }
  const here = process.cwd();
  const settings = resolveSettings(
    {},
    { launchDir: here, baseDir: here, projectDir: here },
    { flags: tokens.filter(isFlag) },
  );

  // The whole file is checked first, so that a damaged one sends no mail and replaces no report.
  const fd = open(path);
  let project: Project | undefined;
  let hasFailed = false;
  readLog(fd, path, {}, (name, event) => {
    project ??= event.project;
    if (name === 'buildFinished') hasFailed = event.error !== undefined;
  });

  await importChosen(settings);
  const uncaptured = <T>(action: () => T): T => {
    // What a listener prints must come after the lines before it.
    flushBatch();
    return action();
  };
  const { stdout, stderr, warn } = new Terminal();
  const host = { stdout, stderr, warn, uncaptured, secrets: new Secrets(process.env) };
  const logging = new Logging(settings, { ...(project as Project), baseDir: here }, host);
  if (logging.keepsHostOutput)
    throw new UsageError("A log does not hold gulp's own output. Replay it with another logger.");
  batch(() => readLog(fd, path, logging.project.properties, logging.fire));
  return hasFailed ? 1 : 0;
}
