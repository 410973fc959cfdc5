import { describe, expect, test } from 'vitest';
import { eventually } from '../support/eventually';
import { mailServer } from '../support/mail';
import { MAJORS, occurrences, project, RECORD } from '../support/project';
import { parseXml } from '../support/xml';

const COMPILE = `async function compile() { const text = fs.readFileSync('in.txt', 'utf8'); console.log(text); if (text.startsWith('bad')) throw new Error('does not compile'); }
  const start = () => watch('in.txt', { delay: 50 }, compile);`;
const files = { 'in.txt': 'good 0' };

describe.concurrent.each(MAJORS)('on gulp %i', (major) => {
  test('each rebuild is a build with fresh reports, and mail goes when the outcome changes', async () => {
    const server = await mailServer();
    const app = project(`${COMPILE} exports.default = series(compile, function watching() { start(); });`, {
      major,
      files,
    });
    const running = app.start(['--logger', 'mail', '--listener', 'xml', ...RECORD, ...server.flags()]);
    await running.printed('Total time');
    for (const [index, text] of ['good 1', 'bad 2', 'bad 3', 'good 4'].entries()) {
      app.write('in.txt', text);
      await running.printed('Total time', index + 2);
      await eventually(() =>
        expect(
          parseXml(app.read('log.xml'))
            .all('message')
            .map((each) => each.text),
        ).toEqual([text]),
      );
      expect('error' in parseXml(app.read('log.xml')).attributes).toBe(text.startsWith('bad'));
    }
    running.child.kill('SIGINT');
    const { signal, stdout, stderr } = await running.done;
    expect(signal).toBe('SIGINT');
    expect([occurrences(stdout, 'BUILD SUCCESSFUL'), occurrences(stderr, 'BUILD FAILED')]).toEqual([3, 2]);
    expect(server.mails.map(({ text }) => /(good|bad) \d/.exec(text)[0])).toEqual(['good 0', 'bad 2', 'good 4']);
    expect(app.events().filter(({ name }) => name === 'buildFinished')).toHaveLength(5);
  });

  const OF_THE_HOST = [
    ['calls back', `exports.default = (done) => { start(); done(); };`],
    ['returns its watcher', `exports.default = start;`],
    [
      'uses a change handler',
      `exports.default = () => { watch('in.txt').on('change', series(async () => {}, compile)); };`,
    ],
  ];
  const OTHERS = [
    ['never calls back', `exports.default = (done) => { start(); };`],
    [
      'runs beside a server',
      `exports.default = parallel(start, function serve() { require('net').createServer().listen(0, '127.0.0.1'); });`,
    ],
    ["has the gulpfile's own Ctrl-C handler", `process.on('SIGINT', () => process.exit(0)); exports.default = start;`],
  ];

  test.each(major === 4 ? OF_THE_HOST : [...OF_THE_HOST, ...OTHERS])(
    'the first build ends, and Ctrl-C is no failure, when the watching task %s',
    async (_, source) => {
      const app = project(COMPILE + source, { major, files });
      const running = app.start();
      await running.printed('BUILD SUCCESSFUL');
      app.write('in.txt', 'good 1');
      await running.printed('BUILD SUCCESSFUL', 2);
      running.child.kill('SIGINT');
      const { stdout, stderr } = await running.done;
      expect(stdout).toMatch(/BUILD SUCCESSFUL[^]*\[compile\] good 1\n\nBUILD SUCCESSFUL/);
      expect(stderr).toBe('');
    },
  );
});

test.concurrent('a crash between rebuilds is a failed build', async () => {
  const app = project(`${COMPILE} told('go').then(() => { throw new Error('crash'); }); exports.default = start;`, {
    files,
  });
  const running = app.start();
  await running.printed('BUILD SUCCESSFUL');
  app.write('go', '');
  const { status, stderr } = await running.done;
  expect(status).toBe(1);
  expect(stderr).toMatch(/^\nBUILD FAILED\nError: crash/);
});

test.concurrent('a failed rebuild waits for the siblings that gulp lets run on', async () => {
  const app = project(
    `${COMPILE} exports.default = () => void watch('in.txt', parallel(compile, async function other() { await pause(100); console.log('still here'); }));`,
    { files },
  );
  const running = app.start(['--log-file', 'out.log', ...RECORD, '--listener', 'default']);
  await running.printed('BUILD SUCCESSFUL');
  app.write('in.txt', 'bad');
  await running.printed('BUILD FAILED');
  expect(app.read('out.log')).toMatch(/\[other\] still here\n\nBUILD FAILED/);
});

test.concurrent('a build that leaves a server running gets its closing block', async () => {
  const app = project(`exports.default = (done) => { require('net').createServer().listen(0, '127.0.0.1', done); };`);
  const running = app.start();
  await running.printed('BUILD SUCCESSFUL');
  running.child.kill('SIGINT');
  expect((await running.done).stderr).toBe('');
});

test.concurrent('a finished rebuild is not kept in memory', async () => {
  const app = project(
    `const seen = []; configure({ listeners: [{ taskStarted: ({ task }) => seen.push(new WeakRef(task)) }, 'xml', 'junit', 'html', 'json'], grouped: true });
    exports.default = () => {
      const watcher = watch('in.txt', { delay: 0 }, async function again() {
        console.log('line');
        if (seen.length < 50) return void setTimeout(() => watcher.emit('change'));
        gc(); console.log('alive: ' + seen.filter((each) => each.deref()).length);
      }).on('ready', () => watcher.emit('change'));
    };`,
    { files },
  );
  const running = app.start([], { env: { NODE_OPTIONS: '--expose-gc' } });
  await running.printed('alive: ');
  expect(Number(/alive: (\d+)/.exec(running.seen.stdout)[1])).toBeLessThan(5);
});

test.concurrent('a server that a task only used does not end the build early', async () => {
  const app = project(`exports.default = async () => {
    const server = require('net').createServer().listen(0, '127.0.0.1'); await pause(3300);
    setTimeout(() => { server.close(); process.exitCode = 1; }, 50);
  };`);
  expect((await app.gulp()).all.match(/^BUILD.*/gm)).toEqual(['BUILD FAILED']);
});

test.concurrent('a rebuild that can never complete is a failed build', async () => {
  const app = project(`exports.default = () => void watch('in.txt', function reload() {});`, { files });
  const running = app.start();
  await running.printed('BUILD SUCCESSFUL');
  app.write('in.txt', 'changed');
  await running.printed('Total time', 2);
  expect(running.seen.stderr).toContain('BUILD FAILED\nThe following tasks did not complete: reload');
});
