import * as fs from 'node:fs';
import { join } from 'node:path';
import { readLog } from '../../lib/loggers/json/reader';
import { play } from './events';
import { scratchFolder } from './project';

/** Feeds an event log to the real loggers in process, as `play` does a script. Also gives its `events`. */
export function playLog(content: string | Buffer, flags: string | string[] = [], setting = {}) {
  const home = scratchFolder();
  const { dir = join(home, 'app') } = setting;
  const path = join(home, 'stored.jsonl');
  fs.writeFileSync(path, content);
  const events = [];
  const fd = fs.openSync(path, 'r');
  try {
    readLog(fd, path, {}, (name, event) => events.push([name, event]));
  } finally {
    fs.closeSync(fd);
  }
  // The reports go to the first event's folder, which must not be the one that the log names.
  const [[, start]] = events;
  start.project = { ...start.project, baseDir: dir };
  return { ...play(events, flags, { ...setting, dir }), events: events.map(([name, event]) => ({ name, ...event })) };
}
