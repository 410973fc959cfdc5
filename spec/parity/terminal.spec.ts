import { describe, expect, test } from 'vitest';
import { stripEscapes } from '../../lib/events/text';
import { MAJORS, project, RECORD } from '../support/project';
import { COLUMNS } from '../support/terminal';
import { besidePlain, OUTPUTS, ownLines, startOn } from './rig';

const PARTS = `const inherit = { stdio: 'inherit' }, node = (code) => cp.spawn(process.execPath, ['-e', code], inherit), nodeSync = async (code) => void execSync(process.execPath + ' -e "$CODE"', { ...inherit, env: { ...process.env, CODE: code } });`;
const packages = ['inquirer', 'cli-progress', 'ora', 'log-update', 'listr2', 'gulp-nodemon'];
const logged = (app) =>
  app
    .events()
    .flatMap(({ message }) => (message === undefined ? [] : stripEscapes(message).trimEnd()))
    .filter(Boolean);

const answers =
  (...steps: string[][]) =>
  async (running) => {
    for (const [text, keys] of steps) await running.printed(text).then(() => running.type(keys));
  };

/** Code that draws. Each runs in the build's process, and in a child of either kind. */
const DISPLAYS = {
  'a menu': {
    code: `console.log((await require('inquirer').prompt([{ type: 'list', name: 'to', message: 'Where?', choices: ['dev', 'stage', 'prod'] }, { name: 'why', message: 'Why?' }, { type: 'password', name: 'pin', message: 'Pin?' }])).to);`,
    act: answers(
      ['❯ dev', '\x1b[B'],
      ['❯ stage', '\x1b[B'],
      ['❯ prod', '\r'],
      ['Why?', 'sincx\x7fe\r'],
      ['Pin?', '1234\r'],
    ),
    log: ['? Where? prod', '? Why? since', '? Pin? [hidden]', 'prod'],
  },
  'a question': {
    code: `const lines = require('readline/promises').createInterface({ input: process.stdin, output: process.stdout }); const name = await lines.question('Your name? '); lines.close(); console.log('Hello', name);`,
    act: answers(['Your name?', 'Ada\r']),
    log: ['Your name? Ada', 'Hello Ada'],
  },
  'progress bars': {
    code: `const all = new (require('cli-progress').MultiBar)({ fps: 50, format: '[{bar}] {value}', barsize: 6 }), bars = [all.create(3, 0), all.create(3, 0)];
      for (let step = 0; step < 3; step++) { await pause(60); bars.forEach((bar) => bar.increment()); } all.stop(); await pause(50);`,
    log: ['[======] 3', '[======] 3'],
  },
  'one bar': {
    code: `const bar = new (require('cli-progress').SingleBar)({ fps: 50, format: '{value} of 3' }); bar.start(3, 0); for (let step = 0; step < 3; step++) { await pause(40); bar.increment(); } bar.stop(); await pause(50);`,
    log: ['3 of 3'],
  },
  'a spinner': {
    code: `const spinner = require('ora')('Turning\\nover two rows').start(); await pause(250); spinner.succeed('Turned'); await pause(50);`,
    log: ['✔ Turned'],
  },
  'a display wider than the screen': {
    code: `const draw = require('log-update'); for (const step of [1, 2, 3]) { draw('日本'.repeat(30) + step + '\\nsecond ' + step); await pause(30); } draw.done(); await pause(50);`,
    log: ['日本'.repeat(25), `${'日本'.repeat(5)}3`, 'second 3'],
  },
  'a task list': {
    code: `await new (require('listr2').Listr)(['one', 'two'].map((title) => ({ title, task: () => pause(150) }))).run(); await pause(50);`,
    log: ['✔ one', '✔ two'],
  },
  "a test runner's status, whose first frame is plain lines": {
    code: `const { stdout } = process, status = (text) => stdout.write('RUNS ' + text + '\\n' + 'x'.repeat(${COLUMNS - 5}) + '\\n'), clear = () => stdout.write('\\r\\x1b[K\\r\\x1b[1A'.repeat(2) + '\\x1b[K');
      status('a'); await pause(50); clear(); stdout.write('PASS a\\n'); status('b'); await pause(50); clear(); stdout.write('PASS b\\n');`,
    log: ['PASS a', 'PASS b'],
  },
};

const inChild = (code) => `const pause = require('timers/promises').setTimeout; (async () => { ${code} })()`;
const PLACES = {
  'the process': (code) => `await (async () => { ${code} })()`,
  'a child': (code) => `await require('events').once(node(${JSON.stringify(inChild(code))}), 'close')`,
  'a synchronous child': (code) => `await nodeSync(${JSON.stringify(inChild(code))})`,
};

describe.each(Object.entries(PLACES))('in %s', (_, place) => {
  test.concurrent.each(Object.entries(DISPLAYS).map(([name, display], index) => [name, MAJORS[index % 2], display]))(
    '%s looks as under plain gulp %i, and is logged once',
    async (_, major, { code, act, log }) => {
      const source = `${PARTS} exports.t = async () => { console.log('line one'); ${place(code)}; console.log('line two'); };`;
      const { app, result, plain } = await besidePlain(source, {
        major,
        packages,
        output: 'terminal',
        ours: RECORD,
        act,
      });
      expect(ownLines(result.all)).toEqual(ownLines(plain.all));
      expect(result.all).toMatch(
        /^Buildfile.*\n\nt:\n +\[t\] line one\n[^]*\n +\[t\] line two\n\nBUILD SUCCESSFUL\nTotal.*$/,
      );
      expect(logged(app)).toEqual(['line one', ...log, 'line two']);
    },
  );
});

describe.each(MAJORS)('on gulp %i', (major) => {
  test.concurrent.each(OUTPUTS.flatMap((output) => ['node', 'nodeSync'].map((how) => [how, output])))(
    'a child from %s sees the %s that it would have seen, and loses nothing at process.exit',
    async (how, output) => {
      const code = `const { isTTY, columns } = process.stdout; console.log([isTTY, columns, process.stdout.hasColors?.(), require('fs').fstatSync(1).isFile()].join());
        ${output === 'pipe' ? '' : `console.log(('a result of an ordinary test run '.repeat(2) + '.\\n').repeat(3000) + 'last'); process.exit(0);`}`;
      const source = `${PARTS} exports.t = () => ${how}(${JSON.stringify(code)});`;
      const { app, result, plain } = await besidePlain(source, { major, output, ours: RECORD });
      expect(ownLines(result.all)).toEqual(ownLines(plain.all));
      expect(logged(app)).toEqual(ownLines(plain.all));
      expect(logged(app)).toHaveLength(output === 'pipe' ? 1 : 3002);
    },
  );

  test.concurrent.each(OUTPUTS)("a synchronous child's prompt shows on a %s before it is answered", async (output) => {
    const source = `${PARTS} exports.t = async () => void execSync('echo asking; printf "Code: "; read code; echo "got $code"', inherit);`;
    const { result, plain } = await besidePlain(source, { major, output, act: answers(['Code:', '42\r']) });
    expect(ownLines(result.all)).toEqual(output === 'terminal' ? ownLines(plain.all) : ['asking', 'Code: ', 'got 42']);
  });

  test.concurrent('bytes can be written under the gulp logger', async () => {
    const source = `exports.t = async () => process.stdout.write(Buffer.from('bytes\\n'));`;
    for (const more of [[], RECORD]) {
      const { result } = await besidePlain(source, { major, output: 'terminal', ours: ['--logger', 'gulp', ...more] });
      expect(ownLines(result.all)).toEqual(['bytes']);
    }
  });

  test.concurrent("gulp-nodemon's server goes on printing between builds", async () => {
    const files = { 'server.js': `setInterval(() => require('fs').existsSync('go') && console.log('serving'), 50);` };
    const source = `exports.t = (done) => { watch('server.js'); require('gulp-nodemon')({ script: 'server.js' }); done(); };`;
    const app = project(source, { major, packages, files });
    const running = startOn(app, 'terminal', ['t']);
    await running.printed('BUILD SUCCESSFUL');
    app.write('go', '');
    await running.printed('serving\nserving');
    running.type('\x03');
    expect((await running.done).signal).not.toBe('SIGABRT');
  });
});

test.concurrent.each(['node', 'nodeSync'])('a child from %s learns of a resize', async (how) => {
  const code = `process.stdout.on('resize', () => { console.log('now ' + process.stdout.columns); process.exit(); }); console.log('waiting'); setInterval(() => {}, 1000);`;
  const act = (running) => running.printed('waiting').then(() => running.resize(70, 20));
  const { result } = await besidePlain(`${PARTS} exports.t = () => ${how}(${JSON.stringify(code)});`, {
    output: 'terminal',
    act,
  });
  expect(result.all).toContain('[t] now 70');
});

test.concurrent('a one-time password is asked for, and is neither shown nor logged', async () => {
  const script = `test -t 0 -a -t 1 || exit 1; stty -echo; printf "OTP: "; read otp; stty echo; echo; test "$otp" = 987654`;
  const source = `${PARTS} exports.t = () => cp.spawn('sh', ['-c', ${JSON.stringify(script)}], inherit);`;
  const { app, result } = await besidePlain(source, {
    output: 'terminal',
    ours: RECORD,
    act: answers(['OTP:', '987654\r']),
  });
  expect([result.status, ownLines(result.all), logged(app)]).toEqual([0, ['OTP:'], ['OTP:']]);
});

test.concurrent("a display erases none of another task's lines, and none above it", async () => {
  const source = `let hasSpoken, hasDrawn; exports.t = parallel(
    async function first() { const draw = require('log-update'); for (let step = 0; !hasSpoken; step++) { draw('a ' + step + '\\nb ' + step); await pause(20); } draw('a end\\nb end'); draw.done(); hasDrawn = true; },
    async function second() { for (let step = 0; step < 4; step++) { await pause(25); console.log('line ' + step); } for (hasSpoken = true; !hasDrawn; ) await pause(10);
      cp.spawnSync('printf', ['\\\\033[9A\\\\033[Jgone up\\\\n'], { stdio: 'inherit' }); });`;
  const app = project(source, { packages });
  const { all } = await startOn(app, 'terminal', ['t', ...RECORD]).done;
  const expected = ['line 0', 'line 1', 'line 2', 'line 3', 'a end', 'b end', 'gone up'];
  expect([ownLines(all), logged(app), all.slice(0, 9)]).toEqual([expected, expected, 'Buildfile']);
});

test.concurrent(
  'a display that is sent down a pipe is logged as it first and last stood, and moves no cursor',
  async () => {
    const source = `exports.t = async () => { process.stdout.write('a 0\\n'); for (let step = 1; step < 9; step++) process.stdout.write('\\x1b[1A\\x1b[2Ka ' + step + '\\n'); };`;
    const { all } = await project(source).gulp(['t']);
    expect(ownLines(all)).toEqual(['a 0', 'a 8']);
  },
);

test.concurrent(
  'with no pseudo-terminal to be had, a child keeps the terminal and the report says so, unless capture is asked for',
  async () => {
    const files = {
      'no-pty.js': `const Module = require('module'), find = Module._resolveFilename; Module._resolveFilename = (name, ...rest) => find(name.replace('@lydell', 'not-installed'), ...rest);`,
    };
    const source = `${PARTS} if (process.env.INSIST) configure({ captureChildren: true }); exports.t = () => node('console.log("terminal: " + process.stdout.isTTY)');`;
    const app = project(source, { files });
    const run = (env) =>
      startOn(app, 'terminal', ['t', ...RECORD], { env: { NODE_OPTIONS: '-r ./no-pty.js', ...env } }).done;
    expect(ownLines((await run({})).all)).toEqual(['terminal: true']);
    expect(logged(app)).toEqual([
      expect.stringMatching(/^The output of ".*node -e .*" is missing here: it keeps the terminal/),
    ]);
    await run({ INSIST: '1' });
    expect(logged(app)).toEqual(['terminal: undefined']);
  },
);

test.concurrent.each(['spawn', 'spawnSync'])(
  'a pager and an editor from %s get their keys, and give the terminal back',
  async (how) => {
    const script = 'seq 1000 1200 | less; nano note.txt; printf "Sure? "; read answer; echo "got $answer"';
    const source = `${PARTS} exports.t = async () => { const child = cp.${how}('sh', ['-c', ${JSON.stringify(script)}], inherit); if (child.on) await require('events').once(child, 'close'); };`;
    const act = answers(
      ['1020', 'G'],
      ['(END)', 'q'],
      ['Exit', 'typed\x18'],
      ['Save modified', 'y'],
      ['Write', '\r'],
      ['Sure?', 'yes\r'],
    );
    const { app, result, plain } = await besidePlain(source, { output: 'terminal', ours: RECORD, act });
    expect([app.read('note.txt'), ownLines(result.all), logged(app)]).toEqual([
      'typed\n',
      ownLines(plain.all),
      ['Sure? got yes'],
    ]);
  },
);
