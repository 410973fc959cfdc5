import { cpSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { mailListener } from '../support/grunt';
import { withPackages } from '../support/packages';
import { MAJORS, messages, occurrences, PACKAGE, RECORD, ROOT, verdicts, withoutTimes } from '../support/project';
import { parseXml } from '../support/xml';

const START = `exports.default = function start() { return sub('ui'); };`;
const GREETS = `exports.default = async function greet() { console.log('hello'); };`;
const FAILS = `exports.default = function check(done) { console.log('checking'); done('no luck'); };`;
const closingBlock = (text: string) => withoutTimes(text.slice(text.lastIndexOf('BUILD ')));

/** Each target and task, below the names of those that ran it. */
function paths(events) {
  const known = new Map();
  for (const { name, id, parent, task, target } of events)
    if (/^t.*Started/.test(name)) known.set(id, `${known.get(parent) ?? ''}/${task ?? `${target}:`}`);
  return [...known.values()];
}

describe.concurrent('a child that inherits its output', () => {
  test('the targets, tasks and priorities of a child nest under the task that started it', async () => {
    const ui = `console.log('loading'); exports.default = series(async function speak() {
      console.log('one'); console.error('two'); log.verbose('three'); process.stdout.write('four'); }, function tool() { return cp.spawn('echo', ['five'], inherit); });`;
    const app = withPackages(START, { ui });
    const { stdout, stderr } = await app.gulp(RECORD);
    expect(withoutTimes(stdout)).toBe(
      `Buildfile: ${app.path('gulpfile.js')}\n\ndefault:\n  [default] loading\n\ndefault:\n    [speak] one\n    [speak] four\n     [tool] five\n\nBUILD SUCCESSFUL\nTotal time: T\n`,
    );
    expect(stderr).toBe('    [speak] two\n');
    expect(messages(app.events())).toContain('speak verbose three');
    expect(paths(app.events()).slice(2)).toEqual(
      ['', '/speak', '/tool'].map((name) => `/default:/default/default:${name}`),
    );
  });

  test.each(MAJORS)(
    "there is one closing block, with the child's error in place of its status, on gulp %i",
    async (major) => {
      const { status, all } = await withPackages(START, { ui: FAILS }, { major }).gulp();
      expect(status).toBe(1);
      expect(closingBlock(all)).toBe('BUILD FAILED\nTask "ui.default" failed:\nno luck\n\nTotal time: T\n');
      expect(['BUILD ', 'Buildfile'].map((part) => occurrences(all, part))).toEqual([1, 1]);
    },
  );
});

test.concurrent.each([
  ['execFileSync', `cp.execFileSync(...gulpIn('ui'))`],
  ['npm run', `cp.execSync('npm run --silent build', { cwd: 'ui', ...inherit })`],
  ['execa', `await (await import('execa')).execa(...gulpIn('ui'))`],
])('a child that is started by %s is a sub-build', async (_, call) => {
  const files = { 'ui/package.json': '{ "name": "ui", "scripts": { "build": "$NODE $GULP" } }' };
  const app = withPackages(`exports.default = async () => { ${call}; };`, { ui: FAILS }, { files });
  await app.shell('$NODE $GULP >out.txt 2>&1');
  expect(app.read('out.txt')).toContain('\n  [default] checking\n');
  expect(closingBlock(app.read('out.txt'))).toBe('BUILD FAILED\nTask "ui.default" failed:\nno luck\n\nTotal time: T\n');
});

test.concurrent("a task's own words on a failed sub-build follow the child's error", async () => {
  const source = `exports.all = (done) => { cp.spawnSync(...gulpIn('ui')); done('1 package failed'); };`;
  expect(closingBlock((await withPackages(source, { ui: FAILS }).gulp(['all'])).all)).toContain(
    'Task "ui.default" failed:\nno luck\n\nTask "all" failed:\n1 package failed\n',
  );
});

test.concurrent("another command's failure is not put down to an earlier sub-build", async () => {
  const source = `exports.all = async () => { await ended(sub('ui')); execSync('exit 3', inherit); };`;
  expect(closingBlock((await withPackages(source, { ui: FAILS }).gulp(['all'])).all)).toContain(
    'Task "all" failed:\nError: Command failed: exit 3',
  );
});

test.concurrent('a failed sub-build whose status the task ignores is a warning', async () => {
  const app = withPackages(`exports.default = () => ended(sub('ui'));`, { ui: FAILS });
  const { status, all } = await app.gulp();
  expect(status).toBe(0);
  expect(all).toContain('BUILD SUCCESSFUL\nWarning in task "ui.default": this error was not passed on: no luck\n');
});

test.concurrent('a child that fails before its first task fails the task that started it', async () => {
  const { all } = await withPackages(`exports.all = () => sub('ui', 'nothing');`, { ui: GREETS }).gulp(['all']);
  expect(closingBlock(all)).toContain('BUILD FAILED\nTarget "nothing" does not exist in the project "ui".');
});

test.concurrent(
  'three builds deep, every report has the innermost failure and problem, and so has a replay',
  async () => {
    const app = withPackages(
      `exports.top = () => sub('mid', 'middle');`,
      {
        mid: `exports.middle = () => sub('leaf', 'lint');`,
        'mid/leaf': `exports.lint = (done) => { console.log('a.ts(1,2): error TS1: wrong'); done('1 error'); };`,
      },
      { files: { 'mid/leaf/a.ts': 'x' } },
    );
    const listeners = ['xml', 'junit', 'json'].flatMap((name) => ['--listener', name]);
    const live = await app.gulp(['top', '--logger', 'bigproject', ...listeners, ...RECORD]);
    expect(live.stderr).toContain('Task "leaf.lint" failed:\n1 error\n\nmid/leaf/a.ts:1:2: error: wrong [TS1]\n');
    expect(live.stdout.match(/^(?:Entering|Exiting).*"$|^\w+\.\w+:$/gm)).toEqual([
      ...['Entering project "mid"', 'Entering project "leaf"', 'leaf.lint:'],
      ...['leaf', 'mid', 'app'].map((name) => `Exiting failing project "${name}"`),
    ]);
    expect(paths(app.events()).at(-1)).toBe('/top:/top/middle:/middle/lint:/lint');
    expect(verdicts(app.events())).toEqual({ top: 'failed', middle: 'failed', lint: 'failed' });
    expect(app.read('log.xml')).toMatch(/\t{6}<task location="[^"]*mid\/leaf\/gulpfile\.js:1: " name="lint"/);
    const cases = parseXml(app.read('junit.xml')).all('testcase');
    expect(cases.map(({ attributes }) => attributes.name)).toEqual(['top', 'mid.middle', 'leaf.lint']);
    expect((await app.gulpAnt(['--replay', 'log.jsonl', '--logger', 'bigproject'])).all).toBe(live.all);
  },
);

test.concurrent('sub-builds that share a pipe and print long lines at once lose and mix none', async () => {
  const flood = (own: string, other: string) => `exports.${own} = async () => { tell('../${own}.ready');
    await told('../${other}.ready'); for (let i = 0; i < 200; i++) console.log('${own}é'.repeat(i * 20)); };`;
  const app = withPackages(
    `exports.default = () => cp.spawn('(cd a; $NODE $GULP a) & cd b; $NODE $GULP b; wait', { shell: true, ...inherit });`,
    { a: flood('a', 'b'), b: flood('b', 'a') },
  );
  await app.gulp(RECORD);
  const lines = messages(app.events());
  expect(lines).toHaveLength(400);
  for (const name of ['a', 'b'])
    expect(lines.filter((line) => line.startsWith(name))).toEqual(
      Array.from({ length: 200 }, (_, index) => `${name} info ${`${name}é`.repeat(index * 20)}`),
    );
});

test.concurrent('under parallel, each package has folds of its own, none inside another', async () => {
  const work = (own: string, other: string) =>
    `exports.test = async () => { console.log('${own} 1'); tell('../${own}.ready'); await told('../${other}.ready'); console.log('${own} 2'); };`;
  const source = `exports.default = parallel(function a() { return sub('a', 'test'); }, function b() { return sub('b', 'test'); });`;
  const app = withPackages(source, { a: work('a', 'b'), b: work('b', 'a') });
  const { stdout } = await app.gulp([], { env: { GULP_ANT_ARGS: '--logger github' } });
  for (const name of ['a', 'b'])
    expect(stdout).toMatch(new RegExp(`^::group::${name}\\.test .*\n${name} 1\n${name} 2\n::endgroup::$`, 'm'));
  expect(occurrences(stdout, '::group::')).toBe(2);
});

test.concurrent("in TeamCity, a sub-build's flows lie inside that of the task that started it", async () => {
  const { stdout } = await withPackages(START, { ui: GREETS }).gulp(['--logger', 'teamcity']);
  expect(stdout).toMatch(
    /flowStarted flowId='([^']+)'\][^]*flowStarted .* parent='\1'\]\n.*blockOpened name='ui.default'/,
  );
});

describe.concurrent('reports and mail', () => {
  test("a sub-build's pipes are measured for the parent's report, and belong to the sub-build's task", async () => {
    const ui = `exports.copy = () => src('a.txt').pipe(dest('out'));`;
    const app = withPackages(`exports.default = () => sub('ui', 'copy');`, { ui }, { files: { 'ui/a.txt': 'text' } });
    await app.gulp(['--listener', 'json']);
    const records = app
      .read('log.jsonl')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    const { task } = records.find(({ event, name }) => event === 'taskStarted' && name === 'copy');
    expect(records.at(-1).pipes).toMatchObject([{ task, stages: [{ filesOut: 1 }, { filesIn: 1 }] }]);
  });

  test("one mail is sent, and it holds the child's lines and error", async () => {
    const server = await mailListener();
    const env = { GULP_ANT_ARGS: ['--logger', 'mail', ...server.flags].join(' ') };
    await withPackages(START, { ui: FAILS }).gulp([], { env });
    expect(server.mails).toMatchObject([
      { subject: 'Build Failure', text: expect.stringMatching(/checking[^]*no luck/) },
    ]);
  });

  test('a child sends its own mail if its parent sends none', async () => {
    const server = await mailListener();
    const ui = `configure({ logger: 'mail', properties: ${JSON.stringify(server.properties)} }); ${GREETS}`;
    const { all } = await withPackages(START, { ui }).gulp();
    expect(server.mails).toMatchObject([{ text: expect.stringContaining('hello') }]);
    expect(occurrences(all, 'hello')).toBe(1);
  });

  test("files that both would write are the parent's alone", async () => {
    const log4j = `log4j.rootLogger=INFO, f\nlog4j.appender.f=FileAppender\nlog4j.appender.f.File=4j.log\nlog4j.appender.f.layout=SimpleLayout`;
    const app = withPackages(
      `exports.inner = async () => console.log('hello');
      exports.default = async () => { await ended(sub('.', 'inner')); console.log(fs.readdirSync('.').filter((name) => /\\.(?:xml|html)$/.test(name))); };`,
      {},
      { files: { 'log4j.properties': log4j } },
    );
    const listeners = ['xml', 'junit', 'json', 'html', 'log4j'].map((name) => `--listener ${name}`).join(' ');
    const { stderr } = await app.gulp([], { env: { GULP_ANT_ARGS: `--log-file build.log ${listeners}` } });
    expect(stderr).toBe('');
    expect(app.read('build.log')).toContain('[default] []\n');
    const reports = Object.entries(app.files()).filter(([name]) => /\.(?:log|xml|html|jsonl)$/.test(name));
    expect(Object.fromEntries(reports.map(([name, text]) => [name, occurrences(text, 'hello')]))).toEqual({
      ...{ 'build.log': 1, '4j.log': 1, 'log.xml': 1 },
      ...{ 'junit.xml': 1, 'log.jsonl': 1, 'log.html': 1 },
    });
  });

  test("a child's own report and log file are still written", async () => {
    const app = withPackages(START, { ui: GREETS });
    await app.gulp([], { env: { GULP_ANT_ARGS: '--listener junit' } });
    app.write('ui/gulpfile.js', `${app.read('ui/gulpfile.js')} configure({ logFile: 'own.log' });`);
    expect((await app.gulp()).stdout).toContain('hello');
    expect(app.read('ui/junit.xml')).toContain('hello');
    expect(app.read('ui/own.log')).toMatch(/hello\n\nBUILD SUCCESSFUL/);
  });

  test("secrets that only the child knows are masked in the parent's reports", async () => {
    const ui = `configure({ secrets: ['told-in-the-child'] });
      exports.default = async () => { process.env.API_TOKEN = 'set-in-the-child'; console.log('told-in-the-child', process.env.API_TOKEN); };`;
    const app = withPackages(START, { ui });
    await app.gulp(['--listener', 'junit']);
    expect(app.read('junit.xml')).toContain('>*** ***\n');
  });
});

describe.concurrent('a child prints a log of its own', () => {
  const shell = (line: string) => `cp.spawn('$NODE $GULP --cwd ui ${line}', { shell: true, ...inherit })`;

  test.each([
    ['that is piped, and is given a logger', shell('--logger default | cat'), []],
    ['that is not captured', shell(''), ['--no-capture-children']],
    [
      'that is detached',
      `cp.spawn(process.env.NODE, [process.env.GULP], { cwd: 'ui', detached: true, ...inherit })`,
      [],
    ],
    ['under a silent parent', shell(''), ['--silent', '--listener', 'xml']],
    ["under gulp's own output", shell(''), ['--logger', 'gulp', '--listener', 'xml']],
  ])('%s', async (_, call, flags) => {
    const { stdout } = await withPackages(`exports.default = () => ${call};`, { ui: GREETS }).gulp(flags);
    expect(stdout).toMatch(/Buildfile: .*ui.gulpfile\.js\n[^]*hello\n.*\n.*BUILD SUCCESSFUL/);
    expect(stdout).not.toContain('\x1e');
  });

  test('that has another version of this package', async () => {
    const app = withPackages(START, { ui: GREETS });
    const copy = app.path('ui/node_modules/gulp-ant-loggers');
    const manifest = JSON.parse(readFileSync(join(PACKAGE, 'package.json'), 'utf8'));
    cpSync(join(PACKAGE, 'dist'), join(copy, 'dist'), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
    app.write('ui/node_modules/gulp-ant-loggers/package.json', JSON.stringify({ ...manifest, version: '99.0.0' }));
    expect((await app.gulp()).stdout).toContain('[default] BUILD SUCCESSFUL');
  });
});

test.concurrent("a child's tasks do not see the variable that made it a sub-build", async () => {
  const ui = `exports.default = async () => console.log(Object.keys(process.env).filter((name) => /GULP_ANT/.test(name)));`;
  expect((await withPackages(START, { ui }).gulp()).stdout).toContain('\n  [default] []\n');
});

test.concurrent('a Grunt build is a sub-build of gulp, and starts one of gulp in turn', async () => {
  const gruntfile = `module.exports = (grunt) => { require('gulp-ant-loggers/grunt')(grunt);
    grunt.registerTask('middle', function () { grunt.util.spawn({ cmd: process.env.NODE, args: [process.env.GULP, '--cwd', '../ui'], opts: { stdio: 'inherit' } }, this.async()); }); };`;
  const app = withPackages(
    `exports.top = () => cp.spawn(process.env.NODE, [require.resolve('grunt/bin/grunt'), 'middle'], { cwd: 'old', ...inherit });`,
    { ui: FAILS },
    { files: { 'old/Gruntfile.js': gruntfile }, packages: ['grunt'] },
  );
  const { all } = await app.gulp(['top', ...RECORD]);
  expect(closingBlock(all)).toBe('BUILD FAILED\nTask "ui.default" failed:\nno luck\n\nTotal time: T\n');
  expect(paths(app.events()).at(-1)).toBe('/top:/top/middle:/middle/default:/default');
});
