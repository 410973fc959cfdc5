import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MAJORS, project, ROOT, withoutTimes } from './support/project';

const script = (source: string) => {
  const start = `const { attach, configure, log } = require('gulp-ant-loggers/api'), taker = new (require('undertaker'))();
    const run = (...tasks) => new Promise((resolve) => taker.series(...tasks)(resolve));
    taker.task('good', async () => log.warn('careful')); taker.task('bad', async () => { throw 'broken'; });`;
  return project(undefined, { files: { 'build.js': `${start} (async () => { ${source} })();` } });
};

test.concurrent('the package exports what it means to keep', async () => {
  const { stdout } = await project(undefined).node([
    '-p',
    `Object.keys(require('gulp-ant-loggers/api')).sort().join()`,
  ]);
  expect(stdout).toBe('DefaultLogger,attach,configure,log\n');
});

test.concurrent('loading the api changes nothing', async () => {
  const state = `JSON.stringify([Object.keys(process.stdout), String(console.log), process.eventNames().length, 'domain' in require('events').prototype, require('events').usingDomains])`;
  const { stdout } = await project(undefined).node([
    '-p',
    `const before = ${state}; require('gulp-ant-loggers/api'); before === ${state}`,
  ]);
  expect(stdout).toBe('true\n');
});

test.concurrent('attach logs each run of a bare Undertaker as a build, until it is detached', async () => {
  const app = script(`const write = process.stdout._write, exit = process.exit;
    const patched = () => [require('stream').Readable.prototype.pipe, require('child_process').ChildProcess.prototype.spawn, taker._setTask], before = patched();
    const detach = attach(taker, { listeners: ['xml'] });
    await run('good', 'good');
    console.log('between', require('fs').existsSync('log.xml'));
    console.log(await run('bad'));
    detach();
    await run('good');
    console.log(write === process.stdout._write && exit === process.exit && patched().every((each, index) => each === before[index]), process.listenerCount('SIGINT'));`);
  const { status, stdout, stderr } = await app.node(['build.js']);
  const [header, good] = [`Buildfile: ${app.path('build.js')}\n`, '\ngood:\n     [good] careful\n'];
  expect(withoutTimes(stdout)).toBe(
    `${header}${good}${good}\nBUILD SUCCESSFUL\nTotal time: T\nbetween true\n${header}\nbad:\nbroken\ntrue 0\n`,
  );
  expect([status, withoutTimes(stderr)]).toEqual([0, '\nBUILD FAILED\nbroken\n\nTotal time: T\ncareful\n']);
});

test.concurrent('detaching in the callback finishes the reports', async () => {
  const app = script(`const detach = attach(taker, { logger: 'silent', listeners: ['xml'] });
    taker.series('good')(() => { detach(); console.log(require('fs').readFileSync('log.xml', 'utf8')); });`);
  expect((await app.node(['build.js'])).stdout).toMatch(/<build time=[^]*careful[^]*<\/build>/);
});

test.concurrent('two Undertakers that run at once keep their logs apart', async () => {
  const app = script(`const other = new taker.constructor();
    attach(taker, { logFile: 'one.log' }); attach(other, { logFile: 'two.log' });
    other.series(async function second() { await 0; console.log('two'); })(); run('good');`);
  await app.node(['build.js']);
  expect(app.read('one.log')).toMatch(/^\ngood:\n {5}\[good\] careful\n\nBUILD SUCCESSFUL/);
  expect(app.read('two.log')).toMatch(/^ {3}\[second\] two\n\nBUILD SUCCESSFUL/);
});

test.concurrent('the one line also works in a script that runs gulp tasks itself', async () => {
  const app = project(`series(async function direct() { console.log('hi'); })();`);
  expect((await app.node(['gulpfile.js'])).stdout).toContain('   [direct] hi\n\nBUILD SUCCESSFUL');
});

test.concurrent.each([
  [`configure({ loger: 'xml' })`, 'Unknown option "loger". Did you mean "logger"?'],
  [`configure({ level: 'loud' })`, 'The option "level" must be one of error, warn, info, verbose, debug, not "loud".'],
  [`configure({ listeners: [{}] })`, 'The option "listeners" must be an array'],
  [`attach({})`, 'attach() needs gulp, or an instance of Undertaker'],
  [`attach(taker, { logger: 'xlm' })`, 'Unknown logger "xlm". Did you mean "xml"?'],
])('%s throws an error that names the cause', async (call, message) => {
  const { stdout } = await script(`try { ${call}; } catch (error) { console.log(error.plugin, error.message); }`).node([
    'build.js',
  ]);
  expect(stdout).toContain(`gulp-ant-loggers ${message}`);
});

test.concurrent('the types accept right use and refuse wrong use, from CommonJS and ES modules', async () => {
  const source = `import { attach, configure, DefaultLogger, log, type BuildListener, type Output, type Priority, type Problem, type Warning } from 'gulp-ant-loggers';
    import * as api from 'gulp-ant-loggers/api';
    import gulp from 'gulp';
    const listener: BuildListener = { taskFinished: ({ task, error, time }) => log.warn(task.name, error?.message, time + 1) };
    const closing: BuildListener = { buildFinished: ({ problems = [], warnings = [] }) => log.info(problems.map((each: Problem) => each.task.name), warnings.map((each: Warning) => each.text)) };
    class Loud extends DefaultLogger { protected override printMessage(text: string, to: Output, priority: Priority) { super.printMessage(text.toUpperCase(), to, priority); } }
    configure({ logger: Loud, listeners: ['xml', listener, closing], level: 'verbose', properties: { 'MailLogger.port': 25 }, secrets: [process.env.X, /y/] });
    attach(gulp, { emacs: true })();
    // @ts-expect-error
    api.configure({ level: 'loud' });`;
  const types = [join(ROOT, 'node_modules/@types')];
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: 'node16',
    skipLibCheck: true,
    typeRoots: types,
    types: ['node'],
    paths: { gulp: [`${types[0]}/gulp/index.d.ts`] },
  };
  const app = project(undefined, {
    files: { 'a.cts': source, 'b.mts': source, 'tsconfig.json': JSON.stringify({ compilerOptions }) },
  });
  expect(await app.node([join(ROOT, 'node_modules/typescript/bin/tsc')])).toMatchObject({ status: 0, all: '' });
});

test.concurrent.each(MAJORS)('in a gulpfile, attach(gulp) does what the one line does, on gulp %i', async (major) => {
  const source = `require('gulp-ant-loggers/api').attach(require('gulp'), { logger: 'xml' }); exports.a = async () => console.log('hi');`;
  const app = project(undefined, { major, files: { 'gulpfile.js': source } });
  expect((await app.gulp(['a', '--logger', 'nobanner'])).stdout).toMatch(/js\n\na:\n +\[a\] hi\n\nBUILD SUCCESSFUL/);
  expect((await app.gulp(['missing'])).stdout).toContain('does not exist in the project');
  expect((await app.gulp(['--tasks-simple'])).all).toBe('a\n');
});

test.concurrent("attaching a second Undertaker alone leaves gulp's own lines in place", async () => {
  const source = `require('gulp-ant-loggers/api').attach(new (require('undertaker'))());`;
  expect((await project(undefined, { files: { 'gulpfile.js': source } }).gulp(['missing'])).stderr).toContain(
    'Task never defined: missing',
  );
});

test.concurrent('detaching in the middle of a timed pipe leaves no patch behind, and the pipe completes', async () => {
  const source = `const gulp = require('gulp'), fs = require('fs'), { readdir } = fs;
    const detach = require('gulp-ant-loggers/api').attach(gulp, { listeners: ['summary'] });
    const copy = () => gulp.src('*.json').on('data', detach).pipe(gulp.dest('out'));
    gulp.series(copy)(() => console.log('restored: ' + (fs.readdir === readdir)));`;
  const app = project(undefined, { files: { 'build.js': source } });
  const { stdout } = await app.node(['build.js']);
  expect([stdout, app.exists('out/package.json')]).toEqual([expect.stringContaining('restored: true'), true]);
});
