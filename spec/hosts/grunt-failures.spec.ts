import { expect, test } from 'vitest';
import { closingBlock, FAILED_TESTS, failedCases, FILES } from '../problems/rig';
import { gruntProject, PLAIN } from '../support/grunt';

async function build(source: string, files = {}) {
  const app = gruntProject(source, { ...FILES, ...files });
  const [{ status, all }, plain] = [await app.grunt(['--listener=junit']), await app.grunt([], PLAIN)];
  expect(status).toBe(plain.status);
  return { status, block: closingBlock(all), cases: failedCases(app) };
}

test.concurrent('a failure names the task below an alias, and has the error that it logged', async () => {
  const { block, cases } = await build(`
    task('bundle', () => {
      grunt.log.writeln('Tracing dependencies');
      grunt.log.error('Cannot resolve widgets/menu');
      grunt.fail.warn('Bundling failed.');
    });
    task('fine', () => {});
    task('default', ['bundle', 'fine']);`);
  const text = "Bundling failed.\nThe task's last error lines:\n    Cannot resolve widgets/menu";
  expect(block).toBe(`Task "bundle" failed:\n${text}`);
  expect(cases).toMatchObject([{ name: 'bundle', text }]);
});

test.concurrent('a plugin that names its file and its line apart has both in JUnit', async () => {
  const { cases } = await build(`
    task('default', () => {
      grunt.log.error('Parse error for file:\\njs/b.js\\nLine 26: Unexpected token =');
      return false;
    });`);
  expect(cases).toMatchObject([{ file: 'js/b.js', line: '26', text: expect.stringContaining('Unexpected token') }]);
});

test.concurrent("each of mocha's failed tests is listed", async () => {
  const { block } = await build(`
    const { spawnSync } = require('child_process');
    task('default', () => spawnSync(process.execPath, ['mocha.js'], { stdio: 'inherit' }).status === 0);`);
  expect(block).toBe(`Error: Task "default" failed.\n\n${FAILED_TESTS}`);
});

test.concurrent.each([
  ["require('not-installed');", "Cannot find module 'not-installed'", { file: 'Gruntfile.js', line: '2' }],
  ["grunt.loadTasks('tasks');", "Unexpected token '='", { file: 'tasks/default.js', line: '2' }],
  ["grunt.loadNpmTasks('grunt-typo');", 'Local Npm module "grunt-typo" not found', {}],
])('a task that is not found after %s has that error as its cause', async (code, cause, place) => {
  const { block, cases } = await build(`\n${code}`, { 'tasks/default.js': '\nlet = = 1;' });
  expect(block).toMatch(/^Error: Task "default" not found.\nCaused by: /);
  expect(block).toContain(cause);
  expect(cases).toMatchObject([{ ...place, text: expect.stringContaining(cause) }]);
});

test.concurrent('a green block tells of a file that did not load', async () => {
  const { status, block } = await build(`
    task('default', () => {});
    require('not-installed');`);
  expect([status, block]).toEqual([0, "Warning: a file did not load: Cannot find module 'not-installed'"]);
});

test.concurrent('an error is a warning where the Gruntfile has made Grunt go on after errors', async () => {
  const app = gruntProject(`grunt.fail.warn = () => {};
    task('lint', () => grunt.fail.warn('two mistakes'));
    task('pack', () => void grunt.log.writeln('packed'));`);
  const { status, all } = await app.grunt(['lint', 'pack']);
  expect(status).toBe(0);
  expect(all).toMatch(
    /packed\n\nBUILD SUCCESSFUL\nWarning in task "lint": Grunt went on after this error: two mistakes\n/,
  );
});

test.concurrent("the Grunt entry says what it needs, if it is not given the Gruntfile's argument", async () => {
  const app = gruntProject(undefined, {
    'Gruntfile.js': `module.exports = () => require('gulp-ant-loggers/grunt')();`,
  });
  expect((await app.grunt()).all).toContain("Write require('gulp-ant-loggers/grunt')(grunt).");
});

test.concurrent('the Grunt entry names an older copy of the package that is at work already', async () => {
  const older = `globalThis[Symbol.for('gulp-ant-loggers')] = {};`;
  const app = gruntProject(undefined, {
    'Gruntfile.js': `${older} module.exports = require('gulp-ant-loggers/grunt');`,
  });
  expect((await app.grunt()).all).toContain('An older copy of gulp-ant-loggers, which does not know Grunt');
});
