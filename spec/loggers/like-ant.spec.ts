import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CASES, FIXTURE, runTwin } from '../ant/twin';

const recorded = JSON.parse(readFileSync(FIXTURE, 'utf8'));

test.each(CASES.map((args, index) => [args.join(' '), index % 3 ? 5 : 4, args]))(
  'the output of %s on gulp %i is what Ant gave',
  async (name, major, args) => expect(await runTwin(major, args)).toEqual(recorded[name]),
);
