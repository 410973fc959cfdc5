import { closeSync, writeSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { openScratchFile } from '../../lib/system/scratch';
import { journalLines, eventRecorder } from '../../lib/recovery/journal';
import { notify } from '../../lib/events/events';
import { unmaskedLogger } from '../../lib/loggers/json/json-logger';
import { awkwardText, SEEDED } from '../support/random';

const project = { name: 'app', buildFile: '/app/gulpfile.js', baseDir: '/app', properties: {} };
const tasks = [undefined, { kind: 'task', id: 1, name: 'one' }, { kind: 'task', id: 2, name: 'two' }];
const text = fc
  .oneof(awkwardText, fc.constantFrom('', '+', '++1', '{"event":"buildFinished"}', '\ufeffmark'))
  .map((each) => each.replaceAll('\n', ''));
/** The lines of one write, or a task's start that shares its time and task with them. */
const step = fc
  .record({
    time: fc.constantFrom(1, 2),
    task: fc.constantFrom(...tasks),
    priority: fc.constantFrom('info', 'error'),
    lines: fc.array(text, { maxLength: 4 }),
  })
  .map(({ lines, priority, ...place }) =>
    lines.length === 0
      ? [['taskStarted', { project, ...place }]]
      : lines.map((message) => ['messageLogged', { project, ...place, priority, message }]),
  );

function written(makeHandler, events) {
  let all = '';
  const handle = makeHandler({ write: (piece) => void (all += piece) });
  for (const [name, event] of [['buildStarted', { project, time: 0 }], ...events]) handle(name, event);
  return all;
}

const asJournal = (events) => written((output) => eventRecorder({}, output), events);
const asEventLog = (events) =>
  written((output) => {
    const logger = unmaskedLogger({}, output);
    return (name, event) => notify(logger, name, event);
  }, events);

function readBack(journal) {
  const { writeEnd, readEnd } = openScratchFile();
  writeSync(writeEnd, journal);
  const lines = [...journalLines(readEnd)].map((line) => `${line.text}\n`);
  [writeEnd, readEnd].forEach((fd) => closeSync(fd));
  return lines.join('');
}

test('the keeper reads the very events that the build had', () => {
  fc.assert(
    fc.property(fc.array(step), (steps) => {
      expect(readBack(asJournal(steps.flat()))).toBe(asEventLog(steps.flat()));
    }),
    SEEDED,
  );
});

const manyLines = Array.from({ length: 1000 }, (_, index) => [
  'messageLogged',
  { project, time: 1, priority: 'info', message: `line ${index}` },
]);

test("a talkative build's journal takes little more room than its output", () => {
  const output = manyLines.map(([, { message }]) => `${message}\n`).join('');
  expect(asJournal(manyLines).length / output.length).toBeLessThan(1.2);
});

test('a line that a kill cut short in the journal is not taken for a whole one', () => {
  expect(readBack(asJournal(manyLines).slice(0, -2))).toBe(asEventLog(manyLines.slice(0, -1)));
});
