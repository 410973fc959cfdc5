// No test here is timed: the blocked code never ends by itself, so only the signal can end the process.
import { rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { MAJORS, RECORD, verdicts } from '../support/project';
import { besidePlain, eventually, OUTPUTS } from './rig';

const PARTS = `const inherit = { stdio: 'inherit' }, { once } = require('events');
  const ready = () => fs.writeFileSync('ready', ''), spin = () => { ready(); while (!fs.existsSync('go')); };
  const BLOCK = 'touch ready; while [ -e ready ]; do sleep 0.05; done';
  async function deploy() { fs.writeFileSync('deployed', ''); }`;
const then = (body: string) => `${PARTS} exports.t = series(async function compile() { ${body} }, deploy);`;
const REPORT = ['--listener', 'xml'];

const send = (signal, afterwards?) => async (running, app) => {
  await eventually(() => app.exists('ready')).toBe(true);
  running.child.kill(signal);
  if (afterwards) app.write(afterwards, '');
};
/** A child that outlives gulp would keep the pipe open. */
const sendAndRelease = (signal) => async (running, app) => {
  await send(signal)(running, app);
  await eventually(() => running.child.signalCode).toBe(signal);
  rmSync(app.path('ready'));
};

describe.each(MAJORS)('on gulp %i', (major) => {
  test.each(
    OUTPUTS.flatMap((output, index) =>
      [[], REPORT].map((ours) => [output, ['SIGINT', 'SIGTERM', 'SIGHUP'][index], ours]),
    ),
  )("a task's body that computes, on a %s, is ended by %s, with %j", async (output, signal, ours) => {
    const { app, result } = await besidePlain(then('spin();'), { major, output, ours, act: send(signal) });
    expect([result.signal, app.exists('deployed')]).toEqual([signal, false]);
    if (ours.length > 0)
      await eventually(() => app.exists('log.xml') && app.read('log.xml')).toContain('died in the task "compile"');
  });

  test.each([
    ['a captured child', `cp.spawnSync('sh', ['-c', BLOCK], inherit)`],
    ['a child on pipes', `await pause(1); cp.spawnSync('sh', ['-c', BLOCK])`],
    ['a child after another', `await once(cp.spawn('true'), 'close'); cp.spawnSync('sh', ['-c', BLOCK])`],
  ])('waiting for %s is ended by a signal, and no further child starts', async (_, call) => {
    for (const ours of [[], REPORT]) {
      const source = then(`${call}; cp.spawnSync('touch', ['deployed'], inherit);`);
      const { app, result } = await besidePlain(source, {
        major,
        output: 'pipe',
        ours,
        act: sendAndRelease('SIGTERM'),
      });
      expect([result.signal, app.exists('deployed'), app.exists('log.xml')]).toEqual([
        'SIGTERM',
        false,
        ours.length > 0,
      ]);
    }
  });

  test('with only a console logger, computing after an await or a child is ended at once', async () => {
    const child = `await once(cp.spawn('true', inherit), 'close')`;
    const overdue = `const timer = pause(1); for (const end = Date.now() + 20; Date.now() < end; ); await timer`;
    for (const first of ['await pause(10)', child, `${child}; await pause(10)`, `${child}; ${overdue}`]) {
      const { result } = await besidePlain(then(`${first}; spin();`), { major, output: 'pipe', act: send('SIGINT') });
      expect(result.signal).toBe('SIGINT');
    }
  });

  test.each([
    ['task', ''],
    ['synchronous child', `execSync('touch deployed');`],
    ['failure', `throw new Error('too late');`],
  ])('a signal that had to wait comes before the next %s', async (_, next) => {
    const options = { major, output: 'pipe', ours: RECORD, act: send('SIGTERM', 'go') };
    const { app, result } = await besidePlain(then(`await pause(10); spin(); ${next}`), options);
    expect([result.signal, app.exists('deployed')]).toEqual(['SIGTERM', false]);
    expect(result.all).toContain('interrupted by SIGTERM');
    expect(verdicts(app.events())).toEqual({ compile: 'aborted' });
  });
});

test("a signal that waits behind a child's exit starts no task", async () => {
  const source = `${PARTS} exports.t = parallel(
    series(function first(done) { cp.spawn('sh', ['-c', 'while [ ! -e busy ]; do sleep 0.01; done']).on('exit', () => done()); }, deploy),
    async function compile() { await pause(10); fs.writeFileSync('busy', ''); for (const end = Date.now() + 400; Date.now() < end; ); spin(); await forever(); });`;
  const { app } = await besidePlain(source, { output: 'pipe', ours: REPORT, act: send('SIGINT', 'go') });
  expect(app.exists('deployed')).toBe(false);
});

test.each(OUTPUTS)("a signal that waits behind the last child's exit is not lost, on a %s", async (output) => {
  const source = `${PARTS} exports.t = async () => { cp.spawn('sh', ['-c', 'while [ ! -e busy ]; do sleep 0.01; done'], inherit);
    await pause(10); fs.writeFileSync('busy', ''); for (const end = Date.now() + 400; Date.now() < end; ); spin(); await pause(2000); };`;
  const { result } = await besidePlain(source, { output, act: send('SIGTERM', 'go') });
  expect(result.signal).toBe('SIGTERM');
});

test('where the queue of signals cannot be seen, no task starts either', async () => {
  const files = {
    'no-proc.js': `const fs = require('fs'), { readlinkSync } = fs; fs.readlinkSync = (path, ...rest) => readlinkSync(String(path).replace('/proc/', '/none/'), ...rest);`,
  };
  const options = { output: 'pipe', ours: REPORT, files, env: { NODE_OPTIONS: '-r ./no-proc.js' } };
  const waited = await besidePlain(then('await pause(10); spin();'), { ...options, act: send('SIGINT', 'go') });
  const blocked = await besidePlain(then(`cp.spawnSync('sh', ['-c', BLOCK], inherit);`), {
    ...options,
    act: sendAndRelease('SIGTERM'),
  });
  for (const { app } of [waited, blocked])
    expect([app.exists('deployed'), app.exists('log.xml')]).toEqual([false, true]);
});

test('Ctrl-C in a terminal ends a synchronous child and the build, by the signal, with the closing block', async () => {
  const act = (running) => running.printed('working').then(() => running.type('\x03'));
  const { result } = await besidePlain(then(`execSync('echo working; sleep 600', inherit);`), {
    output: 'terminal',
    act,
  });
  expect([result.signal, result.all]).toEqual(['SIGINT', expect.stringContaining('interrupted by SIGINT')]);
});

test("a handler that a task's body installs is not passed over", async () => {
  const source = then(`process.on('SIGINT', () => fs.writeFileSync('handled', '')); spin(); await pause(50);`);
  const { app, result } = await besidePlain(source, { output: 'pipe', ours: REPORT, act: send('SIGINT', 'go') });
  expect([result.status, app.exists('handled'), app.exists('deployed')]).toEqual([0, true, true]);
});

test.each(['pipe', 'file'].flatMap((output) => ['spawn', 'spawnSync'].map((how) => [how, output])))(
  'a child from %s outlives a gulp that is ended in mid-work, and goes on printing to a %s',
  async (how, output) => {
    const script =
      'sleep 0.2; touch ready; while [ ! -e late ]; do sleep 0.05; done; echo one; sleep 0.3; echo two; touch survived';
    async function act(running, app) {
      await send('SIGTERM')(running, app);
      await eventually(() => running.child.signalCode).toBe('SIGTERM');
      app.write('late', '');
      await eventually(() => app.exists('survived')).toBe(true);
    }
    const { result } = await besidePlain(then(`cp.${how}('sh', ['-c', '${script}'], inherit); for (;;);`), {
      output,
      act,
    });
    await eventually(() => result.running.read?.() ?? result.all).toMatch(/one\ntwo\n$/);
  },
);
