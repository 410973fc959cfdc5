import { Date } from '../../system/clock';
import { fstatSync } from '../../system/fs';
import { basename, dirname } from 'node:path';
import { EVENT_NAMES, type EventHandler, type Project } from '../../events/events';
import { messageOf, UsageError } from '../../events/errors';
import { fileLines } from './file-lines';
import { type EventRecord, FORMAT, type Header, VERSION } from './format';
import { expect, StoredBuild } from './stored-build';

/** A sub-build's start and finish are stored as messages too, with further fields. */
const PLAIN_MESSAGE = /^\{"event":"messageLogged",(?!.*"(?:enters|exits)":)/s;

function checkHeader({ format, version }: Partial<Header>): void {
  expect(
    format === FORMAT && Number.isInteger(version) && Number(version) >= 1,
    'this is not the header of a JsonLogger log',
  );
  expect(
    Number(version) <= VERSION,
    `format version ${version} is newer than version ${VERSION}, which this release reads. Upgrade gulp-ant-loggers`,
  );
}

/** Reads a JsonLogger log and emits its events. Every build that starts also finishes. Returns whether the last did so itself. */
export function readLog(
  fd: number,
  path: string,
  properties: Project['properties'],
  emit: EventHandler,
  { purpose = 'replay', skipsMessages = false, lines = fileLines(fd) } = {},
): boolean {
  let build: StoredBuild | undefined;
  let [hasHeader, hasBuild] = [false, false];
  for (const line of lines) {
    if ((skipsMessages && PLAIN_MESSAGE.test(line.text)) || line.text.trim() === '') continue;
    try {
      let record: EventRecord & Partial<Header>;
      try {
        record = JSON.parse(line.text) as typeof record;
      } catch (error) {
        if (line.isUnfinished && (hasHeader || `{"format":"${FORMAT}","version":${VERSION}`.startsWith(line.text)))
          break;
        throw new Error('it is not valid JSON', { cause: error });
      }
      expect(typeof record === 'object' && record !== null, 'it is not a JSON object');
      // Under a watcher, a log on the console holds several builds, each with a header.
      if (!hasHeader || 'format' in record) {
        checkHeader(record);
        hasHeader = true;
        continue;
      }
      expect(
        EVENT_NAMES.includes(record.event) && !record.event.startsWith('subBuild'),
        '"event" is not one of the seven',
      );
      expect(typeof record.time === 'number' && !Number.isNaN(new Date(record.time).getTime()), '"time" is not a time');
      if (record.event === 'buildStarted') {
        build?.interrupt();
        [build, hasBuild] = [new StoredBuild(record, properties, emit), true];
        continue;
      }
      expect(build, 'no build has started');
      build.read(record);
      if (record.event === 'buildFinished') build = undefined;
    } catch (error) {
      throw new UsageError(`Cannot ${purpose} ${path}, line ${line.number}: ${messageOf(error)}.`);
    }
  }
  if (!hasBuild) {
    const { mtimeMs } = fstatSync(fd);
    const project = { name: basename(path), buildFile: path, baseDir: dirname(path) };
    build = new StoredBuild({ event: 'buildStarted', time: Math.floor(mtimeMs), project }, properties, emit);
  }
  build?.interrupt();
  return !build;
}
