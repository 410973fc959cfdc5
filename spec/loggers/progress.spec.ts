import { expect, test } from 'vitest';
import { eventually } from '../support/eventually';
import { cleanEnv } from '../support/process';
import { project } from '../support/project';
import { launchInTerminal } from '../support/terminal';

const JOB = `exports.t = series(
  async function clean() { console.log('wiped'); },
  parallel(async function styles() { await told('a'); console.warn('careful'); }, async function scripts() { await told('b'); if (process.env.BREAK) throw new Error('broken'); }));`;
const timeless = (text: string) =>
  text.replace(/ *\b\d+(?:\.\d+)? (?:ms|s|seconds?)\b/g, ' T').replace(/^Buildfile.*\n\n/, '');

/** The shell outlives gulp, as a user's does. */
function inTerminal(app, args: string[] = [], env = {}) {
  const script = `trap : INT; "$@"; echo "status $?"; read line`;
  const command = [process.execPath, 'node_modules/gulp/bin/gulp.js', 't', '--logger', 'progress', ...args];
  const running = launchInTerminal('sh', ['-c', script, 'sh', ...command], { cwd: app.dir, env: cleanEnv(env) });
  const shows = (wanted: string | RegExp) =>
    eventually(async () =>
      expect(timeless(await running.screen()))[typeof wanted === 'string' ? 'toBe' : 'toMatch'](wanted),
    );
  return { ...running, shows };
}

const START = 't:\n    [clean] wiped\n    [clean] ✓ done in T\n';

test.concurrent(
  'the footer lists the running tasks through a resize, and each leaves one line with its time',
  async () => {
    const app = project(JOB);
    const running = inTerminal(app);
    await running.shows(`${START}\n T styles\n T scripts\n T 1 done, 2 running`);
    await eventually(async () => expect(await running.screen()).toMatch(/[1-9] s styles/));
    running.resize(14, 20);
    running.resize(60, 20);
    app.write('a', '');
    const middle = `${START}   [styles] careful\n   [styles] ✓ done in T\n`;
    await running.shows(`${middle}\n T scripts\n T 2 done, 1 running`);
    app.write('b', '');
    await running.shows(`${middle}  [scripts] ✓ done in T\n\nBUILD SUCCESSFUL\nTotal time: T\nstatus 0`);
  },
);

test.concurrent('with --grouped, the footer also lists the tasks whose lines are held', async () => {
  await inTerminal(project(JOB), ['--grouped']).shows(/ T styles\n T scripts\n T 1 done, 2 running$/);
});

/** Runs `code` while the footer stands. Returns the screen once the shell has gone on. */
async function endedBy(code: string, status: number) {
  const app = project(`exports.t = async () => { await told('go'); ${code} };`);
  const running = inTerminal(app);
  await running.printed('0 done, 1 running');
  app.write('go', '');
  if (status === 130) await eventually(() => expect(app.exists('gone')).toBe(true));
  if (status === 130) running.type('\x03');
  await running.printed(`status ${status}`);
  return timeless(await running.screen());
}
const GONE = `fs.writeFileSync('gone', '');`;

test.concurrent.each([
  ['process.exit', 'process.exit(1);', 1],
  ['an error', 'throw new Error("broken");', 1],
  ['Ctrl-C while a child runs', `cp.spawn('sleep', ['60'], { stdio: 'inherit' }); ${GONE} await forever();`, 130],
])('nothing of the footer stays after %s', async (_name, code, status) => {
  const screen = await endedBy(code, status);
  expect(screen).toMatch(new RegExp(`status ${status}$`));
  expect(screen).not.toMatch(/running|T t$/m);
});

test.concurrent.each([
  ['Ctrl-C in a task that computes', `${GONE} for (;;);`, 130],
  ['a kill', 'process.kill(process.pid, "SIGKILL");', 137],
])("after %s, the shell goes on below the footer's last state", async (_name, code, status) => {
  expect(await endedBy(code, status)).toMatch(
    new RegExp(`^t:\n\n T t\n T 0 done, 1 running\n(?:\\^C|Killed\n)status ${status}$`),
  );
});

test.concurrent('the footer stands aside for a menu, and comes back', async () => {
  const source = `exports.t = async () => { const { to } = await require('inquirer').prompt([{ type: 'list', name: 'to', message: 'Where?', choices: ['dev', 'prod'] }]); console.log(to); await forever(); };`;
  const running = inTerminal(project(source, { packages: ['inquirer'] }));
  await running.shows('t:\n? Where? (Use arrow keys)\n❯ dev\n  prod');
  running.type('\x1b[B\r');
  await running.shows('t:\n? Where? prod\n        [t] prod\n\n T t\n T 0 done, 1 running');
});

test.concurrent('the footer stands aside for a prompt from a child that is not captured', async () => {
  const app = project(`exports.t = () => cp.spawn('sh', ['-c', 'printf "Pin: "; read pin'], { stdio: 'inherit' });`);
  await inTerminal(app, ['--no-capture-children']).shows('t:\nPin:');
});

test.concurrent.each(['inherit', 'pipe'])(
  'a question through /dev/tty stays whole while the footer ticks, from a child with stdio: %s',
  async (stdio) => {
    const script = 'exec <>/dev/tty >&0; printf "Key\\nPin: "; read pin; echo "got $pin"';
    const running = inTerminal(
      project(`exports.t = () => cp.spawn('sh', ['-c', ${JSON.stringify(script)}], { stdio: '${stdio}' });`),
    );
    await running.shows('t:\nKey\nPin:\n T t\n T 0 done, 1 running');
    running.type('42');
    await running.shows('t:\nKey\nPin: 42\n T t\n T 0 done, 1 running');
    running.type('\r');
    await running.shows(/^t:\nKey\nPin: 42\ngot 42.*\n +\[t\] ✓ done in T\n\nBUILD SUCCESSFUL\n.*\nstatus 0$/);
  },
);

test.concurrent('off a terminal, it names the running tasks after each silence, without codes', async () => {
  const app = project(JOB);
  const running = app.start(['t', '--logger', 'progress', '-D', 'ProgressLogger.silence=0.1'], { env: { BREAK: '1' } });
  await running.printed('with 1 done: styles');
  app.write('a', '');
  await running.printed('with 2 done: scripts');
  app.write('b', '');
  const { stdout, all } = await running.done;
  expect(timeless(stdout)).toContain('Running after T, with 1 done: styles ( T), scripts ( T)\n');
  expect(timeless(stdout)).toMatch(/\[scripts\] ✗ failed after T\n$/);
  expect(all).not.toContain('\x1b');
});

test.concurrent(
  'a terminal that a CI service gives has colours and no footer, and --no-color has no colours',
  async () => {
    const app = project(JOB, { files: { a: '', b: '' } });
    const codes = async (args: string[]) => {
      const running = inTerminal(app, args, { CI: 'true' });
      await running.printed('status 0');
      running.type('\r');
      return (await running.done).bytes;
    };
    const coloured = await codes([]);
    expect(coloured).toContain('\x1b[33m   [styles] careful\x1b[39m');
    expect(coloured).not.toContain('running');
    expect(await codes(['--no-color'])).not.toContain('\x1b');
  },
);
