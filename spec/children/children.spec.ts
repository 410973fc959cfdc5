import { once } from 'node:events';
import { closeSync, openSync, statSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { FileTail } from '../../lib/children/file-tail';
import { eventually } from '../support/eventually';
import { mailServer } from '../support/mail';
import { messages, project, RECORD } from '../support/project';

const files = { 'child.js': `console.log(process.argv[2]); process.stderr.write(process.argv[2] + '!');` };
const ENDED = `const ended = (child) => new Promise((resolve) => child.on('close', resolve)), node = process.execPath, inherit = { stdio: 'inherit' };`;

test.concurrent('every kind of child with inherited output is owned by its task', async () => {
  const kinds = {
    spawn: `ended(cp.spawn(node, args, inherit))`,
    numbers: `ended(cp.spawn(node, args, { stdio: [0, 1, 2] }))`,
    streams: `ended(cp.spawn(node, args, { stdio: ['ignore', process.stdout, process.stderr] }))`,
    fork: `ended(cp.fork(args[0], [args[1]]))`,
    spawnSync: `cp.spawnSync(node, args, inherit)`,
    execSync: `execSync([node, ...args].join(' '), inherit)`,
    execFileSync: `cp.execFileSync(node, args, inherit)`,
    execa: `(await import('execa')).execa(node, args, inherit)`,
    execaSync: `(await import('execa')).execaSync(node, args, inherit)`,
    imported: `ended((await import('node:child_process')).spawn(node, args, inherit))`,
  };
  const tasks = Object.entries(kinds).map(
    ([name, call]) => `exports.${name} = async () => { const args = ['child.js', '${name}']; await ${call}; };`,
  );
  const app = project(ENDED + tasks.join('\n'), { files });
  const names = Object.keys(kinds);
  const { status, all } = await app.gulp([...names, ...RECORD]);
  expect(status, all).toBe(0);
  expect(messages(app.events()).sort()).toEqual(
    names.flatMap((name) => [`${name} info ${name}`, `${name} warn ${name}!`]).sort(),
  );
});

test.concurrent("a compiler's last errors are in the failure mail, though its task fails on exit", async () => {
  const server = await mailServer();
  const app = project(
    `exports.default = (done) => cp.spawn('sh', ['-c', 'seq 1 30000; echo "a.ts(1,1): error TS1005" >&2; exit 2'], { stdio: 'inherit' }).on('exit', () => done(new Error('tsc failed'))) && undefined;`,
  );
  await app.gulp(['--logger', 'mail', ...server.flags()]);
  expect(server.mails[0].text).toContain('[default] 30000\n');
  expect(server.mails[0].text).toMatch(/\[default\] a.ts\(1,1\): error TS1005\n[^]*BUILD FAILED/);
});

test.concurrent('a child is shown live, reads our stdin, and looks as it does with inherited output', async () => {
  const app = project(`${ENDED} exports.t = async () => {
    const child = cp.spawn('sh', ['-c', 'echo asking; read answer; echo "got $answer"'], inherit);
    console.log(child.stdout, child.stderr); await ended(child);
  };`);
  const running = app.start(['t']);
  await running.printed('[t] asking');
  running.child.stdin.end('yes\n');
  expect((await running.done).stdout).toMatch(/\[t\] null null\n.*asking\n.*\[t\] got yes\n/);
});

test.concurrent('a script can write to /dev/stdout and /dev/stderr', async () => {
  const app = project(`${ENDED} const args = ['-ec', 'echo 1 >&2; echo 2 > /dev/stderr; echo 3 > /dev/stderr'];
    exports.t = async () => { cp.spawnSync('sh', args, inherit); await ended(cp.spawn('sh', args, inherit)); };`);
  await app.gulp(['t', ...RECORD]);
  expect(messages(app.events())).toEqual([1, 2, 3, 1, 2, 3].map((line) => `t warn ${line}`));
});

test.concurrent("a synchronous child's output has no size limit, and its result is as it was", async () => {
  const app = project(
    `exports.t = async () => { const { status, stdout, error } = cp.spawnSync('seq', ['300000'], { stdio: 'inherit' }); console.log(status, stdout, error, execSync('echo piped').toString()); };`,
  );
  const { stdout } = await app.gulp(['t', '--silent', ...RECORD]);
  expect(stdout).toBe(
    `${Array.from({ length: 300000 }, (_, index) => `${index + 1}\n`).join('')}0 null undefined piped\n\n`,
  );
});

test.concurrent.each([
  ['an asynchronous', `await ended(cp.spawn('sh', args, inherit))`],
  ['a synchronous', `cp.spawnSync('sh', args, inherit)`],
])('a daemon that %s child leaves behind does not hold the build up, and lives on', async (_, call) => {
  const app = project(
    `${ENDED} const args = ['-c', '(while [ ! -e go ]; do sleep 0.05; done; echo late; touch survived) &']; exports.default = async () => { ${call}; };`,
  );
  const running = app.start();
  await new Promise((resolve) => running.child.on('exit', resolve));
  app.write('go', '');
  expect((await running.done).stdout).toMatch(/BUILD SUCCESSFUL\n.*\nlate\n$/);
  expect(app.exists('survived')).toBe(true);
});

test.concurrent.each([
  ['it is detached', '', '{ ...inherit, detached: true }', []],
  ['configure turns capture off', 'configure({ captureChildren: false });', 'inherit', []],
  ['the flag turns capture off', '', 'inherit', ['--no-capture-children']],
])('a child is left alone if %s', async (_, setup, options, flags) => {
  const app = project(
    `${ENDED} ${setup} exports.t = async () => { await ended(cp.spawn('echo', ['one'], ${options})); cp.spawnSync('echo', ['two'], ${options}); };`,
  );
  expect((await app.gulp([...flags, 't'])).stdout).toContain('\nt:\none\ntwo\n');
});

test.concurrent('children are captured on a system without mkfifo too', async () => {
  const app = project(
    `${ENDED} exports.t = async () => { await ended(cp.spawn(node, ['child.js', 'a'], inherit)); cp.spawnSync(node, ['child.js', 'b'], inherit); };`,
    { files },
  );
  await app.gulp(['t', ...RECORD], { env: { PATH: '/nowhere' } });
  expect(messages(app.events()).sort()).toEqual(['t info a', 't info b', 't warn a!', 't warn b!']);
});

test.concurrent(
  'a pipe serves the next child only once no daemon has it, and that child still outlives gulp',
  async () => {
    const app = project(`${ENDED} const sh = (script) => ended(cp.spawn('sh', ['-c', script], inherit));
    const until = (name) => 'while [ ! -e ' + name + ' ]; do sleep 0.02; done; ';
    exports.default = series(
      function serve() { return sh('(' + until('next') + 'echo daemon; touch said) &'); },
      async function many() { for (let i = 0; i < 20; i++) await sh('readlink /proc/$$/fd/1 | cat >> pipes'); },
      function client() { return sh('touch next; ' + until('said') + 'echo client'); },
      function last() { return sh('echo waiting; ' + until('go') + 'echo late'); });`);
    const running = app.start();
    await running.printed('[last] waiting');
    running.child.kill('SIGKILL');
    await once(running.child, 'exit');
    app.write('go', '');
    const lines = (await running.done).stdout.match(/(?:\[\w+\] )?(?:daemon|client|late)$/gm);
    expect(lines.sort()).toEqual(['[client] client', '[serve] daemon', 'late']);
    expect(new Set(app.read('pipes').trim().split('\n')).size).toBeLessThan(5);
  },
);

test.concurrent('a command that does not exist fails as under plain gulp', async () => {
  const { status, stderr } = await project(
    `exports.default = () => cp.spawn('no-such-command', { stdio: 'inherit' });`,
  ).gulp();
  expect([status, stderr]).toEqual([1, expect.stringContaining('BUILD FAILED\nError: spawn no-such-command ENOENT')]);
});

test.concurrent('a synchronous child is not held up, and its last lines arrive, when no file can grow', async () => {
  const app = project(
    `exports.t = async () => console.log('status', cp.spawnSync('seq', ['200000'], { stdio: 'inherit' }).status);`,
  );
  const { all } = await app.shell('ulimit -f 100; $NODE $GULP t --emacs');
  expect(all).toContain('status 0');
  expect(all).toContain('\n199999\n200000\n');
});

test.concurrent.each(['', '> out.txt 2>&1'])(
  'a child that serves several tasks writes for the one that last sent it work %s',
  async (redirect) => {
    const app = project(
      `exports.t = series(function server() { return require('esbuild').transform('var a = 1'); },
      function client() { return require('esbuild').build({ entryPoints: ['client.js'], write: false }); });`,
      { packages: ['esbuild'], files: { 'client.js': 'var b = ;' } },
    );
    await app.shell(`$NODE $GULP t ${RECORD.join(' ')} ${redirect}`);
    expect(messages(app.events()).filter((line) => line.includes('[ERROR]'))).toEqual([
      'client warn ✘ [ERROR] Unexpected ";"',
    ]);
  },
);

test.concurrent(
  "with a file for output, a daemon's later lines arrive, and so do those after a script has emptied it",
  async () => {
    const app = project(
      `exports.t = async () => void execSync('echo one >&2; while [ ! -s out.txt ] || ! grep -q one out.txt; do sleep 0.02; done; echo second > /dev/stderr; (while [ ! -e go ]; do sleep 0.05; done; echo late) &', { stdio: 'inherit' });`,
    );
    await app.shell('$NODE $GULP t >> out.txt 2>&1');
    app.write('go', '');
    await eventually(() =>
      expect(app.read('out.txt')).toMatch(/\[t\] one\n.*\[t\] second\n\nBUILD SUCCESSFUL\n.*\nlate\n$/),
    );
  },
);

test.concurrent("the disk is given back while a child floods, and none of the child's lines is lost", async () => {
  const path = project(undefined).path('flood');
  const size = 40 * 1024 * 1024;
  writeFileSync(path, Buffer.alloc(size, 'line\n'));
  const fd = openSync(path, 'r+');
  const [tail, buffer] = [new FileTail(fd), Buffer.alloc(5 * 64 * 1024)];
  let read = 0;
  for (let length; (length = tail.read(buffer)) > 0; read += length)
    expect(buffer.subarray(0, length).includes(0)).toBe(false);
  closeSync(fd);
  expect(read).toBe(size);
  expect(statSync(path).blocks * 512).toBeLessThan(size / 4);
});
