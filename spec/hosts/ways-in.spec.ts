import { cpSync, mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { MAJORS, occurrences, project, ROOT } from '../support/project';

const UNEDITED = `exports.hello = async () => console.log('hi');`;
const EDITED = `require('gulp-ant-loggers'); ${UNEDITED}`;

function expectLogged({ status, all }, buildFile: string) {
  expect(all).toContain(`Buildfile: ${buildFile}\n\nhello:\n    [hello] hi\n\nBUILD SUCCESSFUL\n`);
  expect([status, occurrences(all, 'hi\n'), occurrences(all, 'BUILD'), occurrences(all, 'Starting')]).toEqual([
    0, 1, 1, 0,
  ]);
}

describe.concurrent.each(MAJORS)('on gulp %i', (major) => {
  const preload = [major === 4 ? '--require' : '--preload', 'gulp-ant-loggers'];

  test.each([
    [
      'gulpfile.mjs',
      `import 'gulp-ant-loggers'; import gulp from 'gulp'; export const hello = gulp.series(async () => console.log('hi'));`,
    ],
    [
      'gulpfile.mjs',
      `import { log } from 'gulp-ant-loggers'; await 0; export const hello = async () => log.info('hi');`,
    ],
    [
      'gulpfile.ts',
      `import { log } from 'gulp-ant-loggers'; export const hello = async (): Promise<void> => log.info('hi');`,
    ],
    ['gulpfile.js/index.js', EDITED],
  ])('%s works', async (name, source) => {
    const app = project(undefined, { major, files: { [name]: source } });
    // gulp-cli 2 cannot load a module with top-level await on a Node that can require ES modules.
    const env =
      major === 4 && process.features.require_module ? { NODE_OPTIONS: '--no-experimental-require-module' } : {};
    expectLogged(await app.gulp(['hello'], { env }), app.path(name.replace('/index.js', '')));
  });

  test('preloading needs no edit, and logs once where the gulpfile has the line too', async () => {
    const app = project(undefined, { major, files: { 'gulpfile.js': UNEDITED, 'other.js': EDITED } });
    expectLogged(await app.gulp([...preload, 'hello']), app.path('gulpfile.js'));
    expectLogged(await app.gulp([...preload, 'hello', '-f', 'other.js']), app.path('other.js'));
    expectLogged(await app.gulp(['hello'], { env: { NODE_OPTIONS: '-r gulp-ant-loggers' } }), app.path('gulpfile.js'));
  });

  test("a global gulp-cli, from another folder, logs the project's gulp", async () => {
    const app = project(undefined, { major, files: { 'gulpfile.js': EDITED, 'tools/build.js': UNEDITED } });
    const cli = join(ROOT, 'node_modules/gulp-cli/bin/gulp.js');
    const from = { cwd: app.temp };
    expectLogged(await app.node([cli, '--cwd', app.dir, 'hello', '--listener', 'xml'], from), app.path('gulpfile.js'));
    expect(app.exists('log.xml')).toBe(true);
    const args = [cli, '--preload', 'gulp-ant-loggers', '--gulpfile', app.path('tools/build.js'), 'hello'];
    expectLogged(await app.node(args, from), app.path('tools/build.js'));
  });

  test('in a workspace, a package with a gulp of its own is logged, under its own name', async () => {
    const app = project(undefined, {
      major: 9 - major,
      files: { 'web/gulpfile.js': EDITED, 'web/package.json': '\ufeff{ "name": "@acme/web" }' },
    });
    mkdirSync(app.path('web/node_modules'));
    renameSync(project('', { major }).path('node_modules/gulp'), app.path('web/node_modules/gulp'));
    const run = (...args) => app.node(['node_modules/gulp/bin/gulp.js', 'hello', ...args], { cwd: app.path('web') });
    expectLogged(await run(), app.path('web/gulpfile.js'));
    expect((await run('--logger', 'simplebigproject')).stdout).toContain('\n@acme/web.hello:\n');
  });
});

test.concurrent('two copies of the package log once, and share their options', async () => {
  const source = `require('gulp-ant-loggers'); require('./copy/dist').configure({ listeners: ['xml'] }); exports.hello = async () => require('./copy/dist').log.info('hi');`;
  const app = project(undefined, { files: { 'gulpfile.js': source } });
  for (const name of ['dist', 'package.json']) cpSync(join(ROOT, name), app.path(`copy/${name}`), { recursive: true });
  expectLogged(await app.gulp(['hello']), app.path('gulpfile.js'));
  expect(app.read('log.xml')).toContain('hi');
});

test.concurrent('an ES module gulpfile that throws while loading is a failed build', async () => {
  const app = project(undefined, {
    files: { 'gulpfile.mjs': `import 'gulp-ant-loggers'; await 0; throw new Error('no good');` },
  });
  const { status, stdout, stderr } = await app.gulp();
  expect([status, stdout]).toEqual([1, `Buildfile: ${app.path('gulpfile.mjs')}\n`]);
  expect(stderr).toMatch(/^\nBUILD FAILED\nError: no good/);
});

test.concurrent('a gulpfile that fails to load is named as --gulpfile=FILE gave it', async () => {
  const app = project('', {
    files: { 'other.mjs': `import 'gulp-ant-loggers'; await 0; throw new Error('no good');` },
  });
  expect((await app.gulp(['--gulpfile=other.mjs'])).stdout).toBe(`Buildfile: ${app.path('other.mjs')}\n`);
});
