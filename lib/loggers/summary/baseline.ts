import { closeSync, openSync, statSync } from '../../system/fs';
import { codeOf, messageOf, UsageError } from '../../events/errors';
import { notify } from '../../events/events';
import { type LoggerContext, settingOr } from '../context';
import { readLog } from '../json/reader';
import { BuildTree, type TimedBuild } from '../build-tree';
import { type Baseline, digest, type Noise } from './digest';

function lastBuildIn(path: string): TimedBuild {
  // Opening a named pipe would wait for ever.
  if (!statSync(path).isFile()) throw new Error('it is not a regular file');
  const tree = new BuildTree();
  let last: TimedBuild | undefined;
  const fd = openSync(path, 'r');
  try {
    const isWhole = readLog(
      fd,
      path,
      {},
      (name, event) => (name === 'buildFinished' ? (last = tree.complete(event)) : notify(tree, name, event)),
      // The build waits for this, and it counts as loading. Nearly all lines are messages.
      { purpose: 'compare with', skipsMessages: true },
    );
    if (!isWhole || !last) throw new Error('it ends before its build does');
    return last;
  } finally {
    closeSync(fd);
  }
}

function readNoise(context: LoggerContext): Noise {
  const read = (key: string, otherwise: number, expected: string): number =>
    settingOr(context, otherwise, () => context.properties.number(key, otherwise, expected, () => true));
  return {
    seconds: read('SummaryLogger.noise.seconds', 0.2, 'a number of seconds, such as 0.5'),
    percent: read('SummaryLogger.noise.percent', 10, 'a number, such as 20'),
  };
}

/** To be called before the build starts, which may replace or delete the file. */
export function readBaseline(context: LoggerContext, path: string): Baseline {
  const file = context.secrets.clean(context.properties.text('SummaryLogger.baseline') ?? path);
  const noise = readNoise(context);
  try {
    return { file, noise, build: digest(lastBuildIn(path), context.secrets) };
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return { excuse: `There is no baseline to compare with: ${file} does not exist.` };
    const cause = error instanceof UsageError ? error.message : `Cannot compare with ${path}: ${messageOf(error)}.`;
    context.warn(`${cause} SummaryLogger.baseline must name a whole log from --listener json.`);
    return { excuse: `There is no baseline to compare with: ${file} is not a whole event log.` };
  }
}
