// Node may change any of these without notice. The queue of signals is tried in spec/parity/signals.spec.ts.
import { describe, expect, test } from 'vitest';
import { cleanEnv } from '../support/process';
import { project } from '../support/project';
import { launchInTerminal } from '../support/terminal';

/** Runs the task `t` after `removal` has taken a part away. */
function without(removal: string, source: string, flags: string[] = []) {
  const app = project(source, { files: { 'removal.js': removal } });
  const words = ['--require', './removal.js', 'node_modules/gulp/bin/gulp.js', 't', ...flags];
  return { app, running: app.startCommand(process.execPath, words) };
}

describe.concurrent('without', () => {
  const CHILDREN = `exports.t = series(function one() { return cp.spawn('echo', ['later'], { stdio: 'inherit' }); },
    async function two() { execSync('echo at once', { stdio: 'inherit' }); });`;

  test.each([
    [
      'the binding behind spawnSync',
      `process.binding = () => { throw new Error('gone'); };`,
      /\[one\] later\nat once\n/,
    ],
    [
      "ChildProcess's spawn",
      `Object.freeze(require('child_process').ChildProcess.prototype);`,
      /\nlater\n *\[two\] at once\n/,
    ],
  ])('%s, those children print for themselves', async (_, removal, output) => {
    const { running } = without(removal, CHILDREN);
    expect(await running.done).toMatchObject({ status: 0, stdout: expect.stringMatching(output), stderr: '' });
  });

  test("a signal's handle, a signal still ends the build, with its report", async () => {
    const { app, running } = without(
      `require('async_hooks').createHook = () => ({ enable() { return this; }, disable() {} });`,
      `exports.t = async () => { await pause(1); console.log('waiting'); await forever(); };`,
      ['--listener', 'xml'],
    );
    await running.printed('waiting');
    running.child.kill('SIGTERM');
    expect([(await running.done).signal, app.read('log.xml')]).toEqual(['SIGTERM', expect.stringContaining('SIGTERM')]);
  });

  test("a child's `onexit`, its lines and its end are still told", async () => {
    const removal = `require('diagnostics_channel').subscribe('child_process', ({ process: child }) =>
      child.once('spawn', () => Object.defineProperty(child._handle, 'onexit', { writable: false })));`;
    const { running } = without(removal, CHILDREN, ['--listener', 'xml']);
    expect(await running.done).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/\[one\] later\n *\[two\] at once\n/),
      stderr: '',
    });
  });

  test('reallyExit, an uncaught error is told by Node as well', async () => {
    const { running } = without(
      'delete process.reallyExit;',
      `process.on('beforeExit', () => { throw new Error('too late'); }); exports.t = async () => {};`,
    );
    expect(await running.done).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/BUILD FAILED\n[^]*too late[^]*Total time[^]*Error: too late/),
    });
  });

  test("the console's own note of its stream, a flood of lines goes through the console", async () => {
    const { running } = without(
      `const inner = new console.Console(process.stdout); console.log = inner.log; delete console._stdout;`,
      `exports.t = async () => { for (let line = 0; line < 1500; line++) console.log('line'); };`,
    );
    expect((await running.done).stdout.match(/\[t\] line\n/g)).toHaveLength(1500);
  });

  test("a timer's state, a timer that keeps gulp alive is not named", async () => {
    const { running } = without(
      `const real = setInterval; globalThis.setInterval = (...args) => ({ timer: real(...args) });`,
      `exports.t = async () => { const { timer } = setInterval(() => clearInterval(timer), 3500); };`,
    );
    expect(await running.done).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/SUCCESSFUL\nTotal/),
      stderr: '',
    });
  });

  test("a terminal's handle, children print for themselves, and there is no footer", async () => {
    const removal = `process.stdout, process.stderr._handle.getWindowSize = process.stdout._handle.getWindowSize = undefined;`;
    const app = project(CHILDREN, { files: { 'removal.js': removal } });
    const words = ['--require', './removal.js', 'node_modules/gulp/bin/gulp.js', 't', '--logger', 'progress'];
    const { done } = launchInTerminal(process.execPath, words, { cwd: app.dir, env: cleanEnv({ TMPDIR: app.temp }) });
    expect(await done).toMatchObject({
      status: 0,
      all: expect.stringMatching(/\nlater\n.*\[one\].*\nat once\n[^]*BUILD SUCCESSFUL/),
    });
  });
});
