import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { eventually } from '../support/eventually';
import { GRUNTFILE, GULP_ANT, GULPFILE, unedited } from '../support/job';
import { mailServer } from '../support/mail';
import { cleanEnv } from '../support/process';
import { MAJORS, PACKAGE, ROOT } from '../support/project';
import { installCopies } from '../support/pruning';
import { launchInTerminal } from '../support/terminal';
import { parseXml } from '../support/xml';

const scripts = (ci: string) => ({ 'package.json': JSON.stringify({ name: 'app', scripts: { ci } }) });
const withoutClock = (text: string) => text.replace(/\d\d:\d\d:\d\d|after [\d.]+ \S+/g, '');
const REGISTER = { NODE_OPTIONS: '--require gulp-ant-loggers/register' };

describe.concurrent('-exec', () => {
  test.each(MAJORS)('reports each gulp %i and Grunt beneath npm, and keeps the status', async (major) => {
    const app = unedited(scripts('gulp lint; gulp build && grunt docs'), { major });
    rmSync(app.path('node_modules/gulp-ant-loggers'));
    const { status, stdout, stderr } = await app.sh('gulp-ant -exec npm run ci');
    expect(status).toBe(0);
    expect(stdout).toMatch(/ {4}\[build\] built\n[^]* {5}\[docs\] documented\n/);
    expect(stderr.match(/gulp-ant-loggers: .*|Warning.*/g)).toEqual([
      `gulp-ant-loggers: 3 builds, 1 failed: ${app.path('reports/index.html')}`,
    ]);
    expect(app.index()).toEqual({
      verdict: 'JOB FAILED',
      builds: ['failed app gulp lint', 'passed app gulp build', 'passed app grunt docs'],
      links: ['app-lint.html', 'app-build.html', 'app-docs.html'],
    });
    expect(parseXml(app.read('reports/TEST-app-lint.xml')).attributes.failures).toBe('1');
  });

  test.each([
    ['gulpfile.js', 'gulp build', GULPFILE],
    ['Gruntfile.js', 'grunt docs', GRUNTFILE],
  ])('a %s that does not parse turns the green report red, with the place', async (name, command, text) => {
    const app = unedited();
    await app.sh(`gulp-ant -exec ${command}`);
    app.write(name, text.replace('\n', '\n<<<<<<< HEAD\n'));
    const plain = await app.sh(command);
    expect((await app.sh(`gulp-ant -exec ${command}`)).status).toBe(plain.status);
    expect(app.index().builds).toEqual([`failed app ${command}`]);
    const [report] = app.list().filter((file) => file.startsWith('TEST-'));
    const [failed] = parseXml(app.read(`reports/${report}`)).all('testcase');
    expect(failed.attributes).toMatchObject({ file: name, line: '2' });
    expect(failed.all('failure')[0].text).toContain('Unexpected token');
  });

  test('a command that fails outside any build makes the job red, until it passes', async () => {
    const app = unedited();
    const command = `gulp-ant -exec sh -c 'gulp build; exit $STATUS'`;
    expect((await app.sh(command, { STATUS: '7' })).status).toBe(7);
    expect(app.index().verdict).toBe('JOB FAILED');
    expect(app.read('reports/index.html')).toContain('exited with status 7');
    await app.sh(command, { STATUS: '0' });
    expect(app.index()).toMatchObject({ verdict: 'JOB SUCCESSFUL', builds: ['passed app gulp build'] });
  });

  test('a command that a job runs twice keeps its first failure', async () => {
    const app = unedited();
    await app.sh(`gulp-ant -exec sh -c 'FAIL=no gulp test; gulp test'`);
    expect(app.index().builds).toEqual(['failed app gulp test', 'passed app gulp test']);
    await app.sh('gulp-ant -exec gulp test');
    expect(app.index().builds).toEqual(['passed app gulp test']);
  });

  test('the command has its standard input, and standard output to itself', async () => {
    const { stdout, stderr } = await unedited().sh('echo data | gulp-ant -exec cat');
    expect([stdout, stderr]).toEqual(['data\n', 'gulp-ant-loggers: No gulp or Grunt build has run.\n']);
  });

  test.each([
    ['-exec no-such-program', 127, 'Cannot run no-such-program: there is no such program on the PATH.'],
    ['-exec ./gulpfile.js', 126, 'Cannot run ./gulpfile.js: '],
    ['-exec', 1, '-exec needs a command.'],
    ['build -exec true', 1, 'Put "build" into the command after it.'],
    ['-l build.log -exec true', 1, '-l cannot go with -exec'],
  ])('%s is refused', async (words, status, text) => {
    expect(await unedited().sh(`gulp-ant ${words}`)).toMatchObject({ status, stderr: expect.stringContaining(text) });
  });

  test('a build file that does not load the package keeps its command line, and one that does shares it', async () => {
    const app = unedited({ 'own/gulpfile.js': `require('gulp-ant-loggers');\n${GULPFILE}` });
    const run = (folder: string) => app.sh(`cd ${folder} && gulp-ant -exec gulp build --emacs -l fr`);
    expect((await run('.')).stdout).toContain('    [build] built');
    expect(app.exists('fr')).toBe(false);
    await run('own');
    expect(app.read('own/fr')).toContain('\nbuilt\n');
    expect((await app.sh('gulp-ant -exec grunt docs --logger=mine')).status).toBe(0);
  });

  test("the logger is the service's unless one is chosen", async () => {
    const app = unedited();
    const github = { GITHUB_ACTIONS: 'true' };
    expect((await app.sh('gulp-ant -exec gulp build', github)).stdout).toContain('::group::build');
    expect((await app.sh('gulp-ant -logger color -exec gulp build', github)).stdout).toContain('\x1b[2;36m');
  });

  test("a report that the build has anyway stays where later steps look for it, and -exec's own go to the folder", async () => {
    const app = unedited({
      'gulpfile.js': `require('gulp-ant-loggers').configure({ listeners: ['junit'] });\n${GULPFILE}`,
    });
    await app.sh('gulp-ant -listener xml -exec gulp build');
    expect(['junit.xml', 'log.xml', 'reports/app-build.xml'].map(app.exists)).toEqual([true, false, true]);
  });

  test('one mail tells of all builds', async () => {
    const [app, server] = [unedited(scripts('gulp lint; gulp build && grunt docs')), await mailServer()];
    await app.sh(`gulp-ant -listener mail ${server.flags().join(' ')} -exec npm run ci`);
    expect(server.mails.map(({ subject }) => subject)).toEqual(['Build Failure']);
    expect(server.mails[0].text).toMatch(
      /^3 builds, 1 failed:\n {2}failed +gulp lint \(app\)[^]*\[build\] built[^]*\[docs\] documented[^]*BUILD FAILED\nTask "app.lint" failed:\nError: three lint/,
    );
  });

  test('-exec beneath -exec is the same job, with one mail', async () => {
    const [app, server] = [unedited(scripts('gulp-ant -exec gulp lint; gulp-ant build')), await mailServer()];
    await app.sh(`gulp-ant -logger mail ${server.flags().join(' ')} -exec npm run ci`);
    expect(server.mails).toHaveLength(1);
    expect(app.index().builds).toEqual(['failed app gulp lint', 'passed app gulp build']);
  });

  test('a sub-build is counted once, also one that a worker thread starts', async () => {
    const server = await mailServer();
    const app = unedited({
      'ui/gulpfile.js': GULPFILE,
      'worker.js': `require('node:child_process').execSync('gulp test', { cwd: 'ui', stdio: 'inherit' });`,
      'gulpfile.js': `const { Worker } = require('node:worker_threads');
        exports.child = () => require('node:child_process').spawn('gulp', ['build'], { cwd: 'ui', stdio: 'inherit' });
        exports.worker = (done) => { new Worker('./worker.js').on('exit', () => done()); };`,
    });
    await app.sh(`gulp-ant -listener mail ${server.flags().join(' ')} -exec gulp child worker`);
    expect(app.index().builds).toEqual(['passed app gulp child worker', 'passed ui gulp test']);
    const cases = app
      .list()
      .filter((name) => name.startsWith('TEST-'))
      .flatMap((name) => parseXml(app.read(`reports/${name}`)).all('testcase'));
    expect(cases.map(({ attributes }) => attributes.name).sort()).toEqual(['child', 'test', 'ui.build', 'worker']);
    expect(server.mails).toHaveLength(1);
  });

  test('Node still starts after the command has removed the package, as npm ci does', async () => {
    const app = unedited();
    const copy = app.path('node_modules/gulp-ant-loggers');
    rmSync(copy);
    for (const name of ['dist', 'package.json']) cpSync(join(PACKAGE, name), join(copy, name), { recursive: true });
    const command = `node ${copy}/dist/cli/main.js -exec sh -c 'gulp lint; rm -r ${copy}; node -p 6*7'`;
    const { status, stdout } = await app.sh(command, { NODE_PATH: join(ROOT, 'node_modules') });
    expect([status, stdout.endsWith('\n42\n')]).toEqual([0, true]);
    expect(app.index().builds).toEqual(['failed app gulp lint']);
  });
});

describe.concurrent('a build whose output a program is reading', () => {
  const READER = `for (const command of ['gulp build', 'grunt docs'])
    console.log(JSON.stringify(require('node:child_process').execSync(command, { encoding: 'utf8' })));`;

  test.each([
    ['-exec', 'gulp-ant -exec node reader.js', {}],
    ['the entry alone', 'node reader.js', { ...REGISTER, GULP_ANT_ARGS: '-D Reports.dir=reports' }],
  ])('prints what the plain host prints, and is reported, under %s', async (_, command, env) => {
    const app = unedited({ 'reader.js': READER });
    const plain = await app.sh('node reader.js');
    expect(withoutClock((await app.sh(command, env)).stdout)).toBe(withoutClock(plain.stdout));
    expect(app.index().builds).toEqual(['passed app gulp build', 'passed app grunt docs']);
    expect(app.read('reports/TEST-app-build.xml')).toContain('built');
  });
});

describe.concurrent('signals under -exec', () => {
  const COUNTS = `let count = 0;
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => count++ || setTimeout(() => process.exit(40 + count), 1000));
    console.log('ready ' + process.stdin.isTTY + ' ' + process.pid);
    setInterval(() => {}, 1000);`;
  // The witness starts just after the command, and a busy machine may run the command first.
  const settle = () => new Promise((resolve) => setTimeout(resolve, 300));

  test.each([
    ['gulp-ant alone', 1],
    ['the whole group', -1],
  ])('one to %s reaches the command once', async (_, sign) => {
    const app = unedited({ 'counts.js': COUNTS });
    const running = app.begin('exec gulp-ant -exec node counts.js', {}, { detached: true });
    await running.printed('ready').then(settle);
    process.kill(sign * running.child.pid, 'SIGTERM');
    expect((await running.done).status).toBe(41);
  });

  test('the command has the terminal, and gets Ctrl-C once', async () => {
    const app = unedited({ 'counts.js': COUNTS });
    const options = { cwd: app.dir, env: cleanEnv(app.env) };
    const terminal = launchInTerminal(process.execPath, [GULP_ANT, '-exec', 'node', 'counts.js'], options);
    await terminal.printed('ready true').then(settle);
    terminal.type('\x03');
    expect((await terminal.done).status).toBe(41);
  });

  test.each(['SIGTERM', 'SIGKILL'])(
    'a build that dies of %s ends gulp-ant so too, with a red index',
    async (signal) => {
      const app = unedited();
      const running = app.begin('exec gulp-ant -exec gulp waits');
      await running.printed('waiting in');
      process.kill(Number(/waiting in (\d+)/.exec(running.seen.stdout)[1]), signal);
      expect((await running.done).signal).toBe(signal);
      expect(app.index()).toEqual({
        verdict: 'JOB FAILED',
        builds: ['failed app gulp waits'],
        links: ['app-waits.html'],
      });
    },
  );

  test('a kill of gulp-ant takes the command with it, and the index is not green', async () => {
    const app = unedited();
    const running = app.begin(`exec gulp-ant -exec sh -c 'gulp build; echo between; exec sleep 600'`);
    await running.printed('between');
    running.child.kill('SIGKILL');
    await running.done;
    await eventually(() => expect(app.index().verdict).toBe('JOB UNFINISHED'));
  });
});

describe.concurrent('the entries in a process that runs no build', () => {
  test('register loads one file, and changes nothing', async () => {
    const look = `const describe = (object) => Reflect.ownKeys(object).map(String);
      console.log(JSON.stringify([describe(globalThis), describe(process.env).sort(), process.eventNames().map(String),
        [process.stdout.write, process.exit, console.log, module.require].map(String)]));
      console.error(Object.keys(require.cache).length);`;
    const app = unedited({ 'gulp.js': look });
    const [plain, ours] = [await app.sh('node gulp.js', { NODE_OPTIONS: '' }), await app.sh('node gulp.js', REGISTER)];
    expect([ours.stdout, ours.stderr]).toEqual([plain.stdout, '2\n']);
  });

  test.each(['gulp-ant-loggers', 'gulp-ant-loggers/register'])('%s in npm leaves the report to gulp', async (entry) => {
    const app = unedited(scripts('gulp lint'));
    await app.sh('npm run ci', { NODE_OPTIONS: `--require ${entry}`, GULP_ANT_ARGS: '--listener junit' });
    expect(parseXml(app.read('junit.xml')).attributes.failures).toBe('1');
  });

  test.each(['gulp --tasks-simple', 'gulp --version', 'grunt --version'])('%s is as it was', async (command) => {
    const app = unedited();
    const { status, stdout } = await app.sh(command);
    expect(await app.sh(`gulp-ant -exec ${command}`)).toMatchObject({ status, stdout });
    expect(app.index().builds).toEqual([]);
  });
});

test.concurrent(
  'a command that removes the installed package goes on, and so does every Node process in it',
  async () => {
    const app = unedited();
    installCopies(app, ['cross-spawn', 'ci-info']);
    const steps = 'gulp build && rm -r node_modules/gulp-ant-loggers && node -p 42 && gulp build';
    const { status, stdout } = await app.sh(
      `$NODE node_modules/gulp-ant-loggers/dist/cli/main.js -exec sh -c '${steps}'`,
    );
    expect([status, stdout]).toEqual([0, expect.stringMatching(/BUILD SUCCESSFUL[^]*\n42\n[^]*Finished 'build'/)]);
    expect(app.index().builds).toEqual(['passed app gulp build']);
  },
);
