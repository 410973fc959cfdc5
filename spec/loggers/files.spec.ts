import {
  existsSync,
  linkSync,
  lstatSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { LiveFile } from '../../lib/loggers/files/live-file';
import { replaceFile } from '../../lib/loggers/files/report-file';
import { play } from '../support/events';
import { occurrences, project, scratchFolder } from '../support/project';
import { parseXml } from '../support/xml';

const REPORTS = { xml: 'XmlLogger.file', junit: 'JUnitLogger.file', html: 'HtmlLogger.file', json: 'JsonLogger.file' };
const TALK = `exports.default = async () => { for (let i = 0; i < 5000; i++) console.log('line ' + i + ' of a build that has much to say'); };`;

function talk(build) {
  const task = build.start('default');
  for (let line = 0; line < 5000; line++) task.say(`line ${line} of a build that has much to say`);
}

test.each(Object.entries(REPORTS))(
  'the %s report replaces the old file as a whole, through a link too',
  (name, key) => {
    const temp = scratchFolder();
    const script = (build) => {
      linkSync(build.path('out/real'), build.path('reader'));
      symlinkSync('real', build.path('out/link'));
      talk(build);
    };
    const app = play(script, `--quiet --listener ${name} -D ${key}=out/link`, {
      files: { 'out/real': 'old' },
      env: { TMPDIR: temp },
    });
    expect([app.read('reader'), lstatSync(app.path('out/link')).isSymbolicLink()]).toEqual(['old', true]);
    expect(app.read('out/real')).toContain('line 4999');
    expect([readdirSync(app.path('out')), readdirSync(temp)]).toEqual([['link', 'real'], []]);
  },
);

test.concurrent.skipIf(!existsSync('/dev/full'))(
  'a full disk under a report is told once, with the file, and fails nothing',
  async () => {
    const flags = Object.entries(REPORTS).flatMap(([name, key]) => ['--listener', name, '-D', `${key}=/dev/full`]);
    const { status, stderr } = await project(TALK).gulp(['--quiet', ...flags]);
    expect([status, stderr]).toEqual([
      0,
      expect.stringMatching(/^(?:gulp-ant-loggers: Cannot write .*\/dev\/full: ENOSPC.*\n){1,4}$/),
    ]);
    for (const [name, key] of Object.entries(REPORTS)) {
      const { warnings } = play(talk, `--quiet --listener ${name} -D ${key}=/dev/full`);
      expect(warnings).toEqual([expect.stringMatching(/^Cannot write .*\/dev\/full: ENOSPC.*$/)]);
    }
  },
);

test.concurrent.skipIf(!existsSync('/dev/full'))(
  'lines that a full log file cannot take go to the console',
  async () => {
    const { status, stdout, stderr } = await project(TALK).gulp(['-l', '/dev/full']);
    expect([status, occurrences(stdout, 'line '), occurrences(stderr, '/dev/full: ENOSPC')]).toEqual([0, 5000, 1]);
  },
);

test.concurrent('a report that cannot be finished leaves the old one, and no temporary file', async () => {
  const app = project(TALK, { files: { 'log.xml': 'old' } });
  const { status, stderr } = await app.shell('ulimit -f 100; $NODE $GULP --quiet --listener xml');
  expect([status, app.read('log.xml'), readdirSync(app.dir).filter((name) => name.endsWith('.tmp'))]).toEqual([
    0,
    'old',
    [],
  ]);
  expect(stderr).toContain(`Cannot write the report ${app.path('log.xml')}: EFBIG`);
});

test.concurrent('logs in a folder that the build deletes are there at the end, and whole', async () => {
  const app = project(
    `exports.default = async () => { console.log('before'); fs.rmSync('out', { recursive: true }); console.log('after'); };`,
  );
  const { stderr } = await app.gulp([
    '-l',
    'out/a.log',
    '--listener',
    'json',
    '-D',
    'JsonLogger.file=out/b',
    '--listener',
    'xml',
    '-D',
    'XmlLogger.file=out/c',
  ]);
  for (const name of ['out/a.log', 'out/b', 'out/c']) expect(app.read(name)).toMatch(/before[^]*after/);
  expect(stderr).toContain(`${app.path('out/a.log')} was deleted during the build`);
});

test.concurrent('a build that deletes its current folder still gets every report', async () => {
  const app = project(
    `exports.default = async () => { fs.rmSync(process.cwd(), { recursive: true }); console.log('after'); };`,
  );
  const { status, stdout } = await app.gulp(
    [...Object.keys(REPORTS), 'summary'].flatMap((name) => ['--listener', name]),
  );
  expect([status, stdout]).toEqual([0, expect.stringContaining('Slowest tasks:')]);
  for (const name of ['log.xml', 'junit.xml', 'log.html', 'log.jsonl']) expect(app.read(name)).toContain('after');
});

test.concurrent('a folder that has become a file is told, with the report', async () => {
  const app = project(`exports.default = async () => fs.writeFileSync('out', '');`);
  const { status, stderr } = await app.gulp(['--listener', 'xml', '-D', 'XmlLogger.file=out/log.xml']);
  expect([status, stderr]).toEqual([0, expect.stringContaining(`Cannot write the report ${app.path('out/log.xml')}`)]);
});

test('without a temporary folder the report is still whole', () => {
  const app = play(talk, '--quiet --listener xml', { env: (path) => ({ TMPDIR: path('missing') }) });
  expect(app.warnings).toEqual([expect.stringContaining('Cannot spool')]);
  expect(parseXml(app.read('log.xml')).all('message')).toHaveLength(5000);
});

test('of the keepers of two dead builds, the later one has the last word, and a live build has it over both', () => {
  const path = join(scratchFolder(), 'junit.xml');
  const [first, second] = [Date.now() - 9000, Date.now() - 5000];
  const after = (text: string, death?: number) => (replaceFile(path, [text], death), readFileSync(path, 'utf8'));
  expect([after('1', first), after('2', second), after('1', first), after('live'), after('2', second)]).toEqual([
    '1',
    '2',
    '2',
    'live',
    'live',
  ]);
});

test.each([
  ['empties', (path: string) => writeFileSync(path, 'later\n')],
  ['replaces', (path: string) => replaceFile(path, ['later\n'])],
])("a keeper finishes its build's log until a later build %s it", (_, takeOver) => {
  const path = join(scratchFolder(), 'build.log');
  const lastSignOfLife = Date.now() - 5000;
  writeFileSync(path, 'a\n');
  utimesSync(path, lastSignOfLife / 1000, lastSignOfLife / 1000);
  const file = new LiveFile(path, { append: true, warn: expect.unreachable, lastSignOfLife });
  file.write('b\n');
  file.write('c\n');
  expect(readFileSync(path, 'utf8')).toBe('a\nb\nc\n');
  takeOver(path);
  file.write('d\n');
  file.close();
  expect(readFileSync(path, 'utf8')).toBe('later\n');
});
