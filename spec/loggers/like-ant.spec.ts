// Against Ant's recorded output. `npm run test:ant` runs every case as a command, beside Ant itself.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize } from 'node:v8';
import { beforeAll, describe, expect, test } from 'vitest';
import { EVENT_NAMES } from '../../lib/events/events';
import { copyTwin, FIXTURE, gulpAnt, LOGGER_CASES, OTHER_CASES, resultOf, runTwin } from '../ant/twin';
import { play, playInWorker } from '../support/events';

const recorded = JSON.parse(readFileSync(FIXTURE, 'utf8'));

const RECORDER = `const events = [];
for (const name of ${JSON.stringify(EVENT_NAMES)}) exports[name] = (event) => {
  events.push([name, event]);
  if (name !== 'buildFinished') return;
  // A function that a PluginError has, and that cannot be stored.
  delete event.error?.__safety;
  require('fs').writeFileSync('events', require('v8').serialize(events));
};`;

describe.each([...new Set(LOGGER_CASES.map(([, targets]) => targets))].map((targets) => [targets]))(
  'from the events of a real build of %j',
  (targets) => {
    const build = {};
    beforeAll(async () => {
      const dir = copyTwin(5);
      writeFileSync(join(dir, 'recorder.js'), RECORDER);
      const { status } = await gulpAnt(dir, ['-listener', './recorder.js', ...targets]);
      Object.assign(build, { dir, status, events: deserialize(readFileSync(join(dir, 'events'))) });
      return () => rmSync(dir, { recursive: true });
    });

    async function log(dir: string, flags: string[]) {
      const run = flags.join().includes('MailLogger') ? playInWorker : play;
      const { stdout, stderr, warnings } = await run(build.events, flags, { dir });
      return { status: build.status, stdout, stderr: stderr + warnings.join() };
    }

    test.each(LOGGER_CASES.filter((each) => each[1] === targets).map(([flags]) => [flags.join(' '), flags]))(
      'the output of %s is what Ant gave',
      async (name, flags) =>
        expect(await resultOf(build.dir, flags, log)).toEqual(recorded[`${name} ${targets.join(' ')}`]),
    );
  },
);

test.concurrent.each(OTHER_CASES.map((args, index) => [args.join(' '), index % 3 ? 5 : 4, args]))(
  'the output of %s on gulp %i is what Ant gave',
  async (name, major, args) => expect(await runTwin(major, args)).toEqual(recorded[name]),
);
