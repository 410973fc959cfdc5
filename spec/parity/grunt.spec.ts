import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { gruntProject, PLAIN, RECORD } from '../support/grunt';
import { ROOT, verdicts, withoutTimes } from '../support/project';
import { parseXml } from '../support/xml';

function example() {
  const app = gruntProject(undefined);
  cpSync(join(ROOT, 'examples/grunt'), app.dir, { recursive: true });
  return app;
}

function plainExample() {
  const app = example();
  app.write('Gruntfile.js', app.read('Gruntfile.js').replace(/require\('gulp-ant-loggers.*/, ''));
  return app;
}

describe.concurrent('the example', () => {
  test('passes, and writes what plain Grunt writes', async () => {
    const [app, plain] = [example(), plainExample()];
    const [{ status, all }] = await Promise.all([app.grunt(), plain.grunt()]);
    expect(status).toBe(0);
    expect(withoutTimes(all)).toBe(`Buildfile: ${app.path('Gruntfile.js')}

default:
[clean:out] >> 0 paths cleaned.

build:
[jshint:src] >> 1 file lint free.
[uglify:site] >> 1 file created 44 B → 42 B
[copy:page] Copied 1 file

BUILD SUCCESSFUL
Total time: T
`);
    for (const name of ['out/site.js', 'out/site.min.js', 'out/index.html'])
      expect(app.read(name)).toBe(plain.read(name));
  });

  test("fails its release with Grunt's status, in the reports too", async () => {
    const app = example();
    const { status, stdout, stderr } = await app.grunt(['release', '--listener=junit', '--listener=xml']);
    expect(status).toBe(3);
    expect(stdout).toContain("^ Expected '===' and instead saw '=='.");
    expect(stderr).toContain('BUILD FAILED\nTask "jshint:drafts" failed');
    expect(parseXml(app.read('junit.xml')).all('failure')).toHaveLength(1);
    expect(app.read('log.xml')).toMatch(/<task[^>]*Gruntfile\.js:7: [^>]*name="jshint:drafts"/);
    expect(app.exists('out')).toBe(false);
  });

  test.each([[['release', '--verbose']], [['release', '--force']]])(
    "prints plain Grunt's bytes for %j under the logger that keeps them",
    async (args) => {
      const [app, plain] = [example(), plainExample()];
      const words = [...args, '--logger=gulp', '--listener=xml'];
      const [ours, theirs] = await Promise.all([app.grunt(words), plain.grunt(words)]);
      expect(ours.status).toBe(theirs.status);
      expect(ours.stdout.replaceAll(app.dir, '')).toBe(theirs.stdout.replaceAll(plain.dir, ''));
      expect(ours.stderr).toBe(theirs.stderr);
      expect(app.read('log.xml')).toContain('1 error in 1 file');
    },
  );
});

describe.concurrent('outcomes', () => {
  const spawn = (options: string) =>
    `grunt.util.spawn({ cmd: process.execPath, args: ['-e', 'console.error("ch" + "ild"); process.exit(7)'], ${options} }, this.async())`;

  test.each([
    ['grunt.fail.warn', `grunt.fail.warn('boom')`, 6, 'boom'],
    ['grunt.fatal with a status', `grunt.fatal(new Error('boom'), 42)`, 42, 'Error: boom\n    at '],
    ['returning false', `return false`, 3, 'Task "bad" failed.'],
    ['a throw', `throw new Error('boom')`, 3, 'Gruntfile.js:2'],
    ['an asynchronous failure', `setTimeout(this.async(), 1, new Error('boom'))`, 3, 'boom'],
    ['an uncaught error', `this.async(); setTimeout(() => { throw new Error('boom'); })`, 3, 'boom'],
    ['a child that fails', spawn(''), 3, 'Error: child'],
    ['a child with our streams', spawn(`opts: { stdio: 'inherit' }`), 3, 'Command exited with error code: 7'],
    ['a missing task', `grunt.task.run('nope')`, 3, 'Task "nope" not found.'],
    ['grunt.util.exit', `grunt.util.exit(9)`, 9, 'called process.exit(9)'],
  ])('%s fails the task and the build', async (_, code, status, text) => {
    const app = gruntProject(`task('good', () => {}); task('default', ['good', 'bad', 'good:later']);
      task('bad', function () { ${code}; });`);
    const [ours, plain] = await Promise.all([app.grunt([RECORD]), app.grunt([], PLAIN)]);
    expect([ours.status, plain.status]).toEqual([status, status]);
    expect(ours.stderr.split('BUILD FAILED')).toEqual(['\n', expect.stringContaining(text)]);
    expect(ours.all).not.toMatch(/Warning|Fatal|Aborted|node_modules/);
    expect(verdicts(app.events())).toEqual({ good: 'passed', bad: 'failed' });
    expect(app.events().at(-2)).toMatchObject({ name: 'targetFinished', error: expect.any(String) });
  });
});

test.concurrent('a plugin that collects stdout gets what it gets under plain Grunt', async () => {
  const app = gruntProject(
    `grunt.initConfig({ jshint: { options: { reporterOutput: 'lint.txt' }, all: ['a.js'] } }); grunt.loadNpmTasks('grunt-contrib-jshint');`,
    { 'a.js': 'var a = 1' },
  );
  await app.grunt(['jshint'], PLAIN);
  const plain = app.read('lint.txt');
  await app.grunt(['jshint']);
  expect([app.read('lint.txt'), plain]).toEqual([plain, expect.stringContaining('Missing semicolon')]);
});

test.concurrent('--help is left alone', async () => {
  const app = gruntProject(`task('default', () => {});`);
  const [ours, plain] = await Promise.all([app.grunt(['--help']), app.grunt(['--help'], PLAIN)]);
  expect(ours).toEqual(plain);
});
