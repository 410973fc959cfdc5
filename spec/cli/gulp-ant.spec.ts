import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { version } from '../../package.json';
import { BUILT_INS } from '../../lib/reporting/built-ins';
import { MAJORS, occurrences, project, ROOT } from '../support/project';
import { parseXml } from '../support/xml';

const GULPFILE = `exports.clean = async () => { await new Promise((resolve) => setTimeout(resolve, 30)); console.debug('cleaning'); };
  exports.build = async () => console.log('building', process.argv.includes('--prod'), process.argv.includes('--debug'), typeof gc);
  exports.bad = async () => { throw new Error('broken'); };
  exports.exits = (done) => { process.exitCode = 9; done(); };
  exports.waits = (done) => { setTimeout(() => console.log('ready'), 1); setTimeout(done, 600000); };`;

const unedited = (major: number, files = {}) =>
  project(undefined, { major, files: { 'gulpfile.js': GULPFILE, ...files } });

describe.concurrent.each(MAJORS)('on gulp %i', (major) => {
  test("Ant's command line works on an unedited gulpfile, with targets in order", async () => {
    const app = unedited(major);
    const result = await app.gulpAnt(
      '-logger org.apache.tools.ant.XmlLogger -verbose -logfile build_log.xml clean build'.split(' '),
    );
    expect(result).toMatchObject({ status: 0, all: `Buildfile: ${app.path('gulpfile.js')}\n` });
    expect(
      parseXml(app.read('build_log.xml'))
        .all('message')
        .map(({ text }) => text),
    ).toEqual(['cleaning', 'building false false undefined']);
  });

  test("other flags go on to gulp, Node's included", async () => {
    const { stdout } = await unedited(major).gulpAnt(['-e', '--debug', 'build', '--expose-gc', '-noinput', '--prod']);
    expect(stdout).toContain('\nbuilding true true function\n');
  });

  test('-f, -k and -p are as in Ant, and paths start where the command was typed', async () => {
    const app = unedited(major, { 'sub/other.js': `require('gulp-ant-loggers'); ${GULPFILE}` });
    const { status, stdout } = await app.gulpAnt(['bad', '-k', '-buildfile', 'sub/other.js', 'build', '-l', 'out.log']);
    expect([status, stdout, occurrences(app.read('out.log'), 'building')]).toEqual([
      1,
      `Buildfile: ${app.path('sub/other.js')}\n`,
      1,
    ]);
    const steady = ({ all }) => all.replace(/\d\d:\d\d:\d\d/g, '');
    expect(steady(await app.gulpAnt(['-p', '-file', 'sub/other.js']))).toBe(
      steady(await app.gulp(['--tasks', '-f', 'sub/other.js'])),
    );
  });

  test("gulp-cli's own complaints are shown", async () => {
    const result = await project(undefined, { major }).gulpAnt(['build']);
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('No gulpfile found') });
  });
});

test.concurrent('-lib is searched for log4j.properties and for listeners', async () => {
  const app = unedited(5, {
    'conf/log4j.properties':
      'log4j.rootLogger=INFO,c\nlog4j.appender.c=org.apache.log4j.ConsoleAppender\nlog4j.appender.c.layout=org.apache.log4j.PatternLayout\nlog4j.appender.c.layout.ConversionPattern=${key} %m%n',
    'conf/ears.js': `exports.buildFinished = ({ project }) => console.log('heard', project.properties.other);`,
  });
  const { stdout } = await app.gulpAnt(
    '-listener org.apache.tools.ant.listener.Log4jListener -lib conf -Dkey=value build -Dother two -listener ears'.split(
      ' ',
    ),
  );
  expect(stdout).toContain('value Build finished.\nheard two\n');
});

test.concurrent('the exit status and signals pass through', async () => {
  const app = unedited(5);
  expect((await app.gulpAnt(['exits'])).status).toBe(9);
  const running = app.startCommand(process.execPath, [join(ROOT, 'dist/cli/main.js'), 'waits', '-listener', 'xml']);
  await running.printed('ready');
  running.child.kill('SIGTERM');
  expect(await running.done).toMatchObject({
    signal: 'SIGTERM',
    stderr: expect.stringContaining('interrupted by SIGTERM'),
  });
});

test.concurrent('--help lists the flags and the loggers, and --version the version', async () => {
  const app = project(undefined);
  const { stdout } = await app.gulpAnt(['--help']);
  for (const word of ['-logfile', '-keep-going', '-lib', '--replay', ...BUILT_INS.map(({ name }) => `\n  ${name}, `)])
    expect(stdout).toContain(word);
  expect((await app.gulpAnt(['-version'])).stdout).toBe(`gulp-ant-loggers ${version}\n`);
});

test.concurrent.each([
  [['-logger'], '-logger needs a value.'],
  [['-nice', '5'], "Ant's -nice has no counterpart in gulp."],
])('gulp-ant %j stops with the cause', async (args, message) => {
  expect(await project('').gulpAnt(args)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
});

test.concurrent('a project without gulp is told how to get it', async () => {
  const app = project('');
  expect(await app.gulpAnt([], { cwd: app.temp })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('npm install --save-dev gulp'),
  });
});

test.concurrent('-buildfile without its file is refused', async () => {
  const { status, stderr } = await unedited(5).gulpAnt(['build', '-buildfile']);
  expect([status, stderr]).toEqual([1, expect.stringContaining('-buildfile needs a value. Write -buildfile FILE.')]);
});
