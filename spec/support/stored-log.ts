import * as fs from 'node:fs';
import { readLog } from '../../lib/loggers/json/reader';
import { play } from './events';

/** Feeds an event log to the real loggers in process, as `play` does a script. Also gives its `events`. */
export function playLog(content: string | Buffer, flags: string | string[] = [], setting = {}) {
  const events = [];
  function script(build) {
    const path = build.path('../stored.jsonl');
    fs.writeFileSync(path, content);
    const fd = fs.openSync(path, 'r');
    try {
      readLog(fd, path, {}, (name, event) => events.push([name, event]));
    } finally {
      fs.closeSync(fd);
    }
    Object.assign(build, { finish() {} }).steps.splice(0, Infinity, ...events);
  }
  return { ...play(script, flags, setting), events: events.map(([name, event]) => ({ name, ...event })) };
}
