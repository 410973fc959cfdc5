import { expect, test } from 'vitest';
import { messages, occurrences, project, RECORD } from '../support/project';
import { parseXml } from '../support/xml';

const FLOOD = `exports.default = async () => { for (let i = 0; i < 20000; i++) console.log('line ' + i + ' of a long and noisy build'); throw new Error('the end'); };`;

test.concurrent('a slow pipe gets every line of a failing build', async () => {
  const { stdout } = await project(FLOOD).shell('$NODE $GULP 2>&1 | (sleep 1; cat)');
  expect(occurrences(stdout, '[default] line ')).toBe(20000);
  expect(stdout).toContain('line 19999 of a long and noisy build\n\nBUILD FAILED');
});

test.concurrent('a closed pipe gives no stack trace, and the reports are whole', async () => {
  const app = project(FLOOD);
  const { stderr } = await app.shell('($NODE $GULP --listener xml; echo "status $?" >&2) | head -1');
  expect(stderr).toMatch(/^\nBUILD FAILED\nError: the end\n.*gulpfile.*\n\nTotal time.*\nstatus 1\n$/);
  expect(parseXml(app.read('log.xml')).all('message')).toHaveLength(20000);
});

test.concurrent("exit handlers' output is in the XML on stdout, and does not spoil it", async () => {
  const app = project(
    `process.on('exit', () => console.log('first handler'));
    exports.default = async () => { process.on('exit', () => process.stdout.write('second handler')); throw new Error('x'); };`,
  );
  const build = parseXml((await app.gulp(['--logger', 'xml'])).stdout);
  expect(build.children.filter(({ tag }) => tag === 'message').map(({ text }) => text)).toEqual([
    'first handler',
    'second handler',
  ]);
});

test.concurrent('unfinished lines of parallel tasks do not mix, and write callbacks fire', async () => {
  const app = project(`const write = (data) => new Promise((resolve) => process.stdout.write(data, resolve));
    const speak = (text) => async () => { for (const byte of Buffer.from(text)) { await write(Buffer.from([byte])); await pause(1); } };
    exports.a = speak('größer 😀\\r\\nno end'); exports.b = speak('日本語\\n');
    exports.c = async () => { process.stdout.cork(); process.stdout.write('cor'); process.stdout.write('ked\\n'); process.stdout.uncork(); };`);
  await app.gulp(['a', 'b', 'c', ...RECORD]);
  expect(messages(app.events()).sort()).toEqual([
    'a info größer 😀',
    'a info no end',
    'b info 日本語',
    'c info corked',
  ]);
});

test.concurrent('a line is on the console before the call that logged it returns', async () => {
  const { stdout } = await project(
    `exports.default = () => { console.log('last words'); process.kill(process.pid, 'SIGKILL'); };`,
  ).gulp();
  expect(stdout).toMatch(/\[default\] last words\n$/);
});

test.concurrent('in a flood of lines, a group is still indented and a late debugger is noticed', async () => {
  const app = project(`const flood = (text) => { for (let i = 0; i < 1000; i++) console.log(text); };
    exports.default = async () => {
      flood('before'); console.group('group'); flood('inside'); console.groupEnd(); flood('after');
      const inspector = require('inspector'), session = new inspector.Session(); let last;
      inspector.open(0, '127.0.0.1'); session.connect(); session.post('Runtime.enable');
      session.on('Runtime.consoleAPICalled', ({ params }) => (last = params.args[0].value));
      flood('attached'); console.log('debugged'); session.disconnect(); inspector.close(); fs.writeFileSync('seen', last);
    };`);
  const { stdout } = await app.gulp();
  const counts = ['] before\n', ']   inside\n', '] after\n', '] attached\n'].map((line) => occurrences(stdout, line));
  expect([counts, app.read('seen')]).toEqual([[1000, 1000, 1000, 1000], 'debugged']);
});

test.concurrent("somebody else's wrapper of write still sees, and can swallow, what is printed", async () => {
  const app = project(`exports.default = async () => {
    const { write } = process.stdout; let seen = '';
    process.stdout.write = (text) => (seen += text); console.log('hidden'); process.stdout.write = write;
    console.log(JSON.stringify(seen));
  };`);
  await app.gulp(RECORD);
  expect(messages(app.events())).toEqual(['default info "hidden\\n"']);
});

test.concurrent('a bundle stays on one line, and an endless line is split without loss', async () => {
  const app = project(
    `exports.default = async () => { console.log('x'.repeat(5e6)); for (let i = 0; i < 200; i++) process.stdout.write('y'.repeat(1e5)); };`,
  );
  const lengths = (await app.gulp(['--logger', 'silent', '--emacs'])).stdout
    .split('\n')
    .slice(1)
    .map((line) => line.length);
  expect(lengths).toEqual([5e6, 2 ** 23 + 1, 2 ** 23 + 1, 2e7 - 2 ** 24 + 2, 0]);
});

test.concurrent('log and gulplog split their text into lines as the console does', async () => {
  const app = project(`exports.t = async () => {
    for (const say of [console.log, log.info, require('gulplog').info]) { say('10%\\r100%\\r\\n\\nnext'); say(''); say('x'.repeat(2 ** 23 + 5)); }
  };`);
  const lines = (await app.gulp(['t', '--logger', 'silent', '--emacs'])).stdout
    .split('\n')
    .slice(1)
    .map((line) => (line.length > 9 ? line.length : line));
  expect(lines).toEqual([
    ...Array(3)
      .fill(['100%', '', 'next', '', 2 ** 23 + 1, '…xxxxx'])
      .flat(),
    '',
  ]);
});

test.concurrent(
  'what is written to the descriptors 1 and 2 through fs is a message, and the calls answer as ever',
  async () => {
    const app = project(
      `exports.t = async () => {
      const { writeSync } = await import('node:fs');
      require('pino')({ base: null, timestamp: false }).info('from pino');
      const answers = [writeSync(1, 'é\\n'), fs.writeSync(2, Buffer.from('..part\\n..'), 2, 5), fs.writevSync(1, [Buffer.from('v'), Buffer.from('w\\n')]),
        await require('util').promisify(fs.write)(1, 'later\\n'), fs.appendFileSync(1, 'whole\\n')];
      await new Promise((done) => fs.createWriteStream(null, { fd: 2, autoClose: false }).end('stream\\n', done));
      fs.writeFileSync('answers', JSON.stringify(answers));
    };`,
      { packages: ['pino'] },
    );
    await app.gulp(['t'], { env: { PLAIN: '1' } });
    const plain = app.read('answers');
    const lines = parseXml((await app.gulp(['t', '--logger', 'xml'])).stdout).all('task')[0].children;
    expect(lines.map(({ attributes, text }) => `${attributes.priority} ${text}`)).toEqual([
      'info {"level":30,"msg":"from pino"}',
      ...['info é', 'warn part', 'info vw', 'info later', 'info whole', 'warn stream'],
    ]);
    expect(app.read('answers')).toBe(plain);
  },
);

test.concurrent('a fault in the logging is not thrown into the caller of console.log', async () => {
  const app = project(`exports.t = async () => {
    const { exec, test } = RegExp.prototype; RegExp.prototype.test = function (text) { if (text === 'cursed') throw new Error('a fault'); return exec.call(this, text) !== null; };
    process.stdout.write('cursed\\n'); RegExp.prototype.test = test; console.log('after'); };`);
  expect(await app.gulp(['t'])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/\ncursed\n.*\[t\] after/),
    stderr: expect.stringContaining('printed as it is, after a fault in this package: a fault'),
  });
});

test.concurrent('in a flood of lines, a text of several lines has a label on each', async () => {
  const app = project(`exports.default = async () => { for (let i = 0; i < 300; i++) console.log('one\\ntwo'); };`);
  expect(occurrences((await app.gulp()).stdout, '  [default] one\n  [default] two\n')).toBe(300);
});

test.concurrent('an exit handler that throws into a task that catches it does not cost the closing block', async () => {
  const app = project(`process.once('exit', () => { throw new Error('in a handler'); });
    exports.default = async () => { try { process.exit(3); } catch {} };`);
  const [{ status, all }, plain] = [await app.gulp(), await app.gulp([], { env: { PLAIN: '1' } })];
  expect([status, all.match(/BUILD \w+/g)]).toEqual([plain.status, ['BUILD FAILED']]);
});
