import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { play } from '../support/events';
import { withPipes } from '../support/pipes';
import { project, RECORD, ROOT, verdicts } from '../support/project';
import { playLog } from '../support/stored-log';
import { parseXml } from '../support/xml';

const BUILD = `console.log('loading'); const shared = new Error('broken', { cause: 'why' });
  async function a() { console.log('Grüße \\x1b[1m😀'); log.debug('detail'); await pause(150); console.error('oops'); throw shared; };
  function b(done) { console.warn('b'); series(async function inner() { console.log('inner'); throw shared; })(done); };
  exports.a = a; exports.default = parallel(a, b, async () => { await pause(20); console.log('c'); });`;
const STORED = readFileSync(join(ROOT, 'spec/fixtures/event-log-v1.jsonl'), 'utf8');
const WITH_PIPES = readFileSync(join(ROOT, 'spec/fixtures/event-log-v1-pipes.jsonl'), 'utf8');

const replay = (content: string | Buffer, ...flags: string[]) => {
  const app = project(undefined, { files: { 'log.jsonl': content } });
  return app.gulpAnt(['--replay', 'log.jsonl', ...flags]).then((result) => ({ ...result, app }));
};

test.concurrent.each(['default --verbose', 'color --grouped', 'xml --debug'])(
  'a replay with --logger %s gives what the live run gave, times included',
  async (choice) => {
    const app = project(BUILD);
    const flags = ['--logger', ...choice.split(' '), '--listener', 'junit', '--listener', 'html', ...RECORD];
    const outputs = ({ status, stdout, stderr }) => [
      status,
      stdout,
      stderr,
      ...['junit.xml', 'log.html', 'events.json'].map(app.read),
    ];
    const live = outputs(await app.gulp(['--continue', '--listener', 'json', ...flags]));
    for (const name of ['junit.xml', 'log.html', 'events.json']) rmSync(app.path(name));
    expect(outputs(await app.gulpAnt(['--replay', 'log.jsonl', ...flags]))).toEqual(live);
  },
);

function scripted(build) {
  build.say('loading');
  withPipes(build);
  const all = build.target('default');
  const [a, b] = [all.start('a').say('Grüße \x1b[1m😀').say('detail', 'debug'), all.step('b').say('b', 'warn')];
  b.step('inner').say('inner').wait(20).problem({ file: 'a.js', line: 1, text: 'wrong' }).fail('broken');
  b.end();
  a.wait(130).say('oops', 'error').fail('broken too', { file: 'b.js', line: 2 });
}

test.each(['profile', 'bigproject', 'github', 'gitlab', 'azure', 'teamcity'])(
  'a log gives --logger %s, the summary and the reports what the events gave them',
  (logger) => {
    const flags = `--logger ${logger} --listener junit --listener html --listener summary`;
    const outputs = ({ stdout, stderr, read }) => [stdout, stderr, read('junit.xml'), read('log.html')];
    const live = play(scripted, `${flags} --listener json`);
    const expected = outputs(live);
    for (const name of ['junit.xml', 'log.html']) rmSync(live.path(name));
    expect(outputs(playLog(live.read('log.jsonl'), flags, { dir: live.dir }))).toEqual(expected);
  },
);

test('a quiet run can be read at debug level afterwards', () => {
  const { stdout } = play(scripted, '--quiet --logger json');
  expect(playLog(stdout, '-debug').stdout).toContain('[a] detail\n');
});

test.concurrent('a run that was killed outright still yields its reports', async () => {
  const app = project(
    `exports.default = series(async function done() {}, function doomed() { console.log('last words'); process.kill(process.pid, 'SIGKILL'); });`,
  );
  // With no temporary folder there is no keeper, as when the whole container has gone.
  await app.gulp(['--listener', 'json'], { env: { TMPDIR: '/no/such/folder' } });
  const { status, stderr } = await app.gulpAnt(['--replay=log.jsonl', '--listener', 'xml', ...RECORD]);
  expect([status, stderr]).toEqual([1, expect.stringContaining('BUILD FAILED\nThe build was interrupted')]);
  expect(verdicts(app.events())).toEqual({ done: 'passed', doomed: 'aborted' });
  expect(parseXml(app.read('log.xml')).all('message')[0].text).toBe('last words');
});

test.concurrent('a stored log of format version 1 opens, whole', async () => {
  const { status, stdout, stderr, app } = await replay(STORED, '--logger', 'timestamped', '--debug', ...RECORD);
  expect([status, stdout]).toEqual([
    1,
    'Buildfile: /app/gulpfile.js\nloading\n\nbuild:\n\nstyles:\n   [styles] Grüße 😀\n     [lint] a detail\n',
  ]);
  expect(stderr).toBe(
    '     [lint] 1 problem\n\nBUILD FAILED - at 1/1/26, 12:01 AM\nTask "lint" failed:\nsrc/a.js:3: no TODO (in plugin "lint")\n    at lint (/app/gulpfile.js:9:9)\n\nTotal time: 1 minute 2 seconds\n',
  );
  expect(verdicts(app.events())).toEqual({ styles: 'aborted', lint: 'failed' });
});

test('a stored log with pipes opens, whole', () => {
  const { stdout, read } = playLog(WITH_PIPES, '--listener summary --listener json');
  expect(stdout).toMatch(
    /1.20 s +200 +200 +1.2 MB +400 KB +gulp-terser \(gulpfile.js:4; slowest: js.gulp-terser.js, 311 ms/,
  );
  const pipesIn = (log: string) => JSON.parse(log.trimEnd().split('\n').at(-1)).pipes;
  expect(pipesIn(read('log.jsonl'))).toEqual(pipesIn(WITH_PIPES));
});

test.each([
  ['"pipes":[', '"pipes":[null,', 'a pipe has no "task"'],
  ['"stages":[', '"stages":[null,', '"name" is not a string'],
  ['"filesOut":200', '"filesOut":"<b>"', '"filesOut" is not an amount'],
  ['"time":310.6', '"time":-1', '"slowest.time" is not an amount'],
])('a log with pipes in which %s became %s is refused', (from, to, message) => {
  expect(() => playLog(WITH_PIPES.replace(from, to))).toThrow(`line 11: ${message}.`);
});

test.each([
  ['a BOM and CRLF', Buffer.from(`\ufeff${STORED.replaceAll('\n', ' \r\n\r\n')}`)],
  ['UTF-16LE', Buffer.from(`\ufeff${STORED}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\ufeff${STORED}`, 'utf16le').swap16()],
  ['no last line end', Buffer.from(STORED.trimEnd())],
])('a log that was saved with %s replays the same', (_, content) => {
  expect(playLog(content).all).toBe(playLog(STORED).all);
});

test.each([0, 20, 60, Buffer.from(STORED).indexOf('😀') + 2, Buffer.byteLength(STORED) - 5])(
  'a log that stops after %i bytes is a failed, interrupted build',
  (length) => {
    const { stderr, events } = playLog(Buffer.from(STORED).subarray(0, length));
    const amount = (ending: string) => events.filter(({ name }) => name.endsWith(ending)).length;
    expect(stderr).toContain('The build was interrupted');
    expect([events.at(-1), amount('Finished')]).toMatchObject([
      { name: 'buildFinished', error: expect.any(Error) },
      amount('Started'),
    ]);
  },
);

test.each([
  ['"loading"}', '"loading"', 'line 3: it is not valid JSON.'],
  ['"version":1', '"version":2', 'line 1: format version 2 is newer than version 1'],
  ['"priority":"debug"', '"priority":"loud"', 'line 9: "priority" is not one of the five.'],
  ['"task":4,"priority":"debug"', '"task":44,"priority":"debug"', 'line 9: no task 44 has started.'],
  [
    '{"format":"gulp-ant-loggers","version":1}',
    '{"name":"app"}',
    'line 1: this is not the header of a JsonLogger log.',
  ],
])('a log with %s changed to %s is refused', (from, to, message) => {
  expect(() => playLog(STORED.replace(from, to))).toThrow(`stored.jsonl, ${message}`);
});

test.concurrent('for a log that is refused, nothing is written', async () => {
  const { status, stdout, stderr, app } = await replay(
    STORED.replace('"priority":"debug"', '"priority":"loud"'),
    '--listener',
    'xml',
  );
  expect([status, stdout, stderr, app.exists('log.xml')]).toEqual([
    2,
    '',
    expect.stringContaining('Cannot replay log.jsonl, line 9: "priority" is not one of the five.'),
    false,
  ]);
});

test.concurrent.each([
  [['absent.jsonl'], /Cannot replay absent\.jsonl: ENOENT/],
  [['log.jsonl', 'build'], /A replay runs no tasks, so it cannot take "build"\./],
  [['log.jsonl', '--logger', 'gulp'], /A log does not hold gulp's own output\./],
])('--replay with %j is refused', async (words, message) => {
  const app = project(undefined, { files: { 'log.jsonl': STORED } });
  const { status, stdout, stderr } = await app.gulpAnt(['--replay', ...words]);
  expect({ status, stdout, stderr }).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
});

test.concurrent("a folder's replay has its verdict although the reports cannot be written", async () => {
  const app = project(BUILD, { files: { taken: '' } });
  await app.gulp(['a', '-D', 'Reports.dir=shard']);
  const { status, stderr } = await app.gulpAnt(['--replay', 'shard', '-D', 'Reports.dir=taken/all']);
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/BUILD FAILED[^]*Cannot write the reports in .*taken.all: /),
  ]);
});
