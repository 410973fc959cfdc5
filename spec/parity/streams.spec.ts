// Standing in for stdout changes nothing that the writer can see.
import { describe, expect, test } from 'vitest';
import { messages, project, RECORD } from '../support/project';
import { cleanEnv } from '../support/process';
import { launchInTerminal } from '../support/terminal';
import { besidePlain, eventually, OUTPUTS, ownLines } from './rig';

const PLAIN = { env: { PLAIN: '1' } };
const CHOICES = ['', '--listener xml'];

describe.concurrent('a stream that fails', () => {
  test.each([
    ['spawn', ''],
    ['spawn', '--listener xml'],
    ['spawnSync', '--listener xml'],
  ])('a child of %s that prints for ever ends with its pipe, with "%s"', async (how, flags) => {
    const app = project(`exports.t = () => cp.${how}('yes', { stdio: 'inherit' });`);
    const script = (words) => `($NODE $GULP t ${words} 2> /dev/null; echo "status $?" >&2) | head -5 > /dev/null`;
    expect((await app.shell(script(flags))).stderr).toBe((await app.shell(script(''), PLAIN)).stderr);
  });

  test.each([
    [
      'a stream',
      `require('stream/promises').pipeline(fs.createReadStream(__filename), process.stdout, { end: false })`,
    ],
    [
      'a callback',
      `new Promise((pass, fail) => process.stdout.write('data', (error) => (error ? fail(error) : pass())))`,
    ],
    ['a descriptor', `Promise.resolve().then(() => fs.writeSync(1, 'data'))`],
    ['a child', `cp.spawn('echo', ['data'], { stdio: 'inherit' })`],
  ])('a full disk fails the task that writes to it through %s', async (_, work) => {
    const app = project(`exports.t = () => ${work};`);
    const plain = await app.shell('$NODE $GULP t --silent > /dev/full', PLAIN);
    expect(plain.status).toBe(1);
    for (const flags of CHOICES) {
      const { status, stderr } = await app.shell(`$NODE $GULP t --silent ${flags} > /dev/full`);
      expect([status, stderr], flags).toEqual([1, expect.stringMatching(/no space left/i)]);
    }
    expect(app.read('log.xml')).toContain('error=');
  });

  test('a limit on the size of files does not fail a child whose output goes nowhere', async () => {
    const app = project(`exports.t = async () => void execSync('seq 300000', { stdio: 'inherit' });`);
    expect(await app.shell('ulimit -f 200; $NODE $GULP t > /dev/null')).toMatchObject({ status: 0, stderr: '' });
  });
});

test.concurrent.each([
  ['stdout', '>/dev/null', 'x=$($NODE $GULP t 2>/dev/null)'],
  ['stderr', '2>/dev/null', 'x=$($NODE $GULP t 2>&1 >/dev/null)'],
])('a daemon that has let go of %s does not keep its reader waiting', async (_, redirection, command) => {
  const daemon = `(while [ -e alive ]; do sleep 0.1; done) ${redirection} &`;
  const app = project(`exports.t = () => cp.spawn('sh', ['-c', '${daemon}'], { stdio: 'inherit' });`, {
    files: { alive: '' },
  });
  expect((await app.shell(`${command}; rm alive; echo returned`)).stdout).toBe('returned\n');
});

describe.concurrent.each(OUTPUTS)('with both streams on one %s', (output) => {
  const CHATTER = `const chatter = 'for i in 1 2 3; do echo compiling $i; echo warning $i >&2; done';
    exports.t = series(function first() { return cp.spawn('sh', ['-c', chatter], { stdio: 'inherit' }); },
      async function second() { execSync(chatter, { stdio: 'inherit' }); });`;

  test("a child's lines keep their order", async () => {
    const { result, plain } = await besidePlain(CHATTER, { output });
    expect(ownLines(plain.all)).toHaveLength(12);
    expect(ownLines(result.all)).toEqual(ownLines(plain.all));
  });

  test('a listener that uses priorities still gets them', async () => {
    const { app } = await besidePlain(CHATTER, { output, ours: RECORD });
    const warnings = messages(app.events()).filter((line) => line.includes('warning'));
    expect(warnings.map((line) => line.split(' ')[1])).toEqual(Array(6).fill('warn'));
  });
});

// A flood of lines takes a shorter way than the first few.
describe.concurrent.each([0, 2000])('after %i other lines', (count) => {
  const flood = `for (let line = 0; line < ${count}; line++) console.log(line);`;

  test("the debugger's console gets a line", async () => {
    const source = `exports.t = async () => { ${flood}
      const session = new (require('inspector').Session)();
      session.connect();
      session.post('Runtime.enable');
      session.on('Runtime.consoleAPICalled', ({ params }) => fs.appendFileSync('seen.txt', params.args[0].value));
      console.log('hello'); };`;
    const app = project(source);
    await app.node(['--inspect=127.0.0.1:0', app.path('node_modules/gulp/bin/gulp.js'), 't']);
    expect(app.read('seen.txt')).toBe('hello');
  });

  test('a redirected console gets its line, and nobody else does', async () => {
    const source = `exports.t = async () => { ${flood}
      const real = console._stdout;
      console._stdout = new (require('stream').Writable)({ write: (chunk, _, done) => (fs.writeFileSync('seen.txt', chunk), done()) });
      console.log('private');
      console._stdout = real; };`;
    const { app, result } = await besidePlain(source, { output: 'pipe' });
    expect([app.read('seen.txt'), result.all.includes('private')]).toEqual(['private\n', false]);
  });
});

test.concurrent.each([
  ['SIGTERM', ''],
  ['SIGINT', '--listener xml'],
  ['SIGTERM', '--logger progress'],
])('a raw terminal is put back after %s, with "%s"', async (signal, flags) => {
  const app = project(`exports.t = async () => {
    execSync('true', { stdio: 'inherit' }); await pause(100);
    process.stdin.setRawMode(true); fs.writeFileSync('pid.tmp', String(process.pid)); fs.renameSync('pid.tmp', 'pid'); await forever(); };`);
  const script = `stty -g > before; "$NODE" node_modules/gulp/bin/gulp.js t ${flags}; stty -g > after`;
  const env = cleanEnv({ TMPDIR: app.temp, NODE: process.execPath });
  const { done } = launchInTerminal('sh', ['-c', `trap : INT; ${script}`], { cwd: app.dir, env });
  await eventually(() => app.exists('pid')).toBe(true);
  process.kill(Number(app.read('pid')), signal);
  await done;
  expect(app.read('after')).toBe(app.read('before'));
});
