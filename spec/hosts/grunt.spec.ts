import { describe, expect, test } from 'vitest';
import { gruntProject, RECORD } from '../support/grunt';
import { cleanEnv } from '../support/process';
import { messages, occurrences, project, verdicts, withoutTimes } from '../support/project';
import { launchInTerminal } from '../support/terminal';

const outline = (events) =>
  events.flatMap(({ name, target, task }) =>
    name === 'targetStarted' ? `${target}(` : name === 'targetFinished' ? ')' : name === 'taskStarted' ? task : [],
  );

test.concurrent('what was asked for and aliases are targets, and what they queue runs inside them', async () => {
  const app = gruntProject(`
    grunt.initConfig({ many: { a: {}, b: {} } });
    grunt.registerMultiTask('many', () => {});
    task('leaf', () => {});
    task('chooser', () => { grunt.task.run('inner', 'leaf:late'); });
    task('inner', 'With a description.', ['leaf']);
    task('outer', ['many', 'chooser', 'leaf:last']);`);
  await app.grunt(['outer', 'many', 'leaf', RECORD]);
  expect(outline(app.events()).join(' ')).toBe(
    'outer( many:a many:b chooser inner( leaf ) leaf:late leaf:last ) many( many:a many:b ) leaf( leaf )',
  );
});

describe.concurrent('priorities', () => {
  const SOURCE = `task('default', () => {
    grunt.log.write('in ').writeln('two'); grunt.log.ok('ok'); grunt.log.warn('warn'); grunt.log.errorlns('error');
    grunt.verbose.writeln('verbose').or.writeln('terse'); grunt.log.debug('debug'); grunt.log.header('Mine');
    console.log('Done.'); log.warn('ours');
  });`;
  const ALWAYS = ['info in two', 'info >> ok', 'warn >> warn', 'error >> error'];
  const LAST = ['info ', 'info Mine', 'info Done.', 'warn ours'];

  test.each([
    ['no flag', [], '', ['info terse']],
    ["Grunt's --verbose", ['-v'], '', ['verbose verbose']],
    ["Grunt's --debug", ['--debug'], '', ['info terse', 'debug [D] debug']],
    ['our own debug level', [], '-debug', ['verbose verbose', 'info terse', 'debug [D] debug']],
  ])('with %s', async (_, args, GULP_ANT_ARGS, between) => {
    const app = gruntProject(SOURCE);
    const { all } = await app.grunt([...args, RECORD], { env: { GULP_ANT_ARGS } });
    const own = messages(app.events()).filter((each) => each.startsWith('default ') && !each.includes('Task source'));
    expect(own).toEqual([...ALWAYS, ...between, ...LAST].map((each) => `default ${each}`));
    for (const line of between) expect(all).toContain(`[default] ${line.replace(/^\w+ /, '')}\n`);
    expect(occurrences(all, 'Done.')).toBe(1);
  });

  test('verbose lines that a task turns on are shown', async () => {
    const app = gruntProject(
      `task('default', () => { grunt.option('verbose', true); grunt.verbose.writeln('now'); });`,
    );
    expect((await app.grunt()).stdout).toContain('[default] now\n');
  });
});

describe.concurrent('outcomes', () => {
  test('--force makes warnings of errors, and a later failure is the only one', async () => {
    const app = gruntProject(`
      task('warns', () => { grunt.warn('first'); grunt.log.writeln('went on'); });
      task('fails', () => new Error('second'));
      task('fatal', () => grunt.fatal('third'));
      task('default', ['warns', 'fails']);
      task('all', ['warns', 'fails', 'fatal']);`);
    const { status, stdout } = await app.grunt(['--force', RECORD]);
    expect(status).toBe(0);
    expect(stdout).toContain('[warns] first\n    [warns] Used --force, continuing.\n    [warns] went on\n');
    expect(stdout).toMatch(/BUILD SUCCESSFUL\n.*--force: first\n.*--force: second\n\n/);
    expect(occurrences(stdout, ': second')).toBe(2);
    expect(verdicts(app.events())).toEqual({ warns: 'passed', fails: 'failed' });

    const failed = await app.grunt(['all', '--force', RECORD]);
    expect(failed.status).toBe(1);
    expect(app.events().at(-1).error).toBe('third');
  });

  test.each([
    [`grunt.fail.warn('the real cause')`, 6, 'the real cause'],
    [`grunt.fail.fatal('the real cause')`, 1, 'the real cause'],
    [`grunt.util.exit(9)`, 9, 'Task "default" called process.exit(9) before it had completed.'],
  ])('an error of the code that goes on after %s is not told', async (code, status, text) => {
    const app = gruntProject(`task('default', () => { ${code}; return [][0].size; });`);
    const ours = await app.shell(`$NODE ${app.bin} > out.txt`);
    expect(ours.status).toBe(status);
    expect(withoutTimes(ours.stderr)).toBe(`\nBUILD FAILED\n${text}\n\nTotal time: T\n`);
  });

  test('a task that never calls back leaves the status 0, and is named', async () => {
    const { status, stdout } = await gruntProject(`task('default', function () { this.async(); });`).grunt();
    expect(status).toBe(0);
    expect(stdout).toContain('Grunt exits with status 0, although these tasks did not complete: default');
  });

  test('an unknown task is told without the frames of the launcher', async () => {
    const { stderr } = await gruntProject('').grunt(['nope']);
    expect(stderr).toMatch(/BUILD FAILED\nError: Task "nope" not found\.\n\nTotal time/);
  });

  test('a Gruntfile that throws shows its error, and fails as Grunt does', async () => {
    const { status, stderr } = await gruntProject(`throw new Error('boom');`).grunt();
    expect(status).toBe(3);
    expect(stderr).toMatch(/>> Error: boom\n\nBUILD FAILED\nError: Task "default" not found\./);
  });

  test('a listener can print after Grunt has muted the streams, here a file', async () => {
    const app = gruntProject(`
      configure({ listeners: [{ buildFinished: () => console.log('last word') }] });
      task('default', () => { grunt.warn('boom'); console.log('muted'); });`);
    const { status } = await app.shell(`$NODE ${app.bin} > out.txt 2>&1`);
    expect(status).toBe(6);
    expect(app.read('out.txt')).toMatch(/default:\n\nBUILD FAILED\nboom\n\nTotal time.*\nlast word\n$/);
  });
});

describe.concurrent('death', () => {
  test('a signal in one task stops the next, and the report tells it', async () => {
    const app = gruntProject(`
      task('first', function () { const done = this.async(); setTimeout(() => { cp.execSync('kill ' + process.pid); done(); }); });
      task('second', () => fs.writeFileSync('deployed', ''));
      const cp = require('child_process');`);
    const { signal, all } = await app.grunt(['first', 'second', '--listener=xml']);
    expect([signal, app.exists('deployed')]).toEqual(['SIGTERM', false]);
    expect(occurrences(all, 'BUILD FAILED')).toBe(1);
    expect(app.read('log.xml')).toMatch(/<build error=/);
  });

  test('the keeper writes the report of a build that is killed', async () => {
    const app = gruntProject(
      `task('default', function () { this.async(); grunt.log.ok('here'); setInterval(() => {}, 1000); });`,
    );
    const { child, printed, done } = app.start(['--listener=xml']);
    await printed('here');
    child.kill('SIGKILL');
    await done;
    expect(app.read('log.xml')).toMatch(/The build died in the task[^]*>> here/);
  });
});

test.concurrent("a terminal shows each line once, with Grunt's colours, and a child keeps it", async () => {
  const app = gruntProject(`task('default', function () {
    grunt.log.write('Checking...').ok();
    const done = this.async();
    grunt.util.spawn({ cmd: process.execPath, args: ['-p', 'process.stdout.isTTY'], opts: { stdio: 'inherit' } }, () => done(false));
  });`);
  const { status, all, bytes } = await launchInTerminal(process.execPath, [app.bin], { cwd: app.dir, env: cleanEnv() })
    .done;
  expect(status).toBe(3);
  expect(all).toContain('default:\n  [default] Checking...OK\n  [default] true\n\nBUILD FAILED\n');
  expect(bytes).toContain('\x1b[32mOK');
});

test.concurrent("JSHint's findings are problems, with their places", async () => {
  const app = gruntProject(
    `grunt.initConfig({ jshint: { all: ['?.js'] } }); grunt.loadNpmTasks('grunt-contrib-jshint');`,
    {
      'a.js': 'var a = 1\nvar bb = 2\n',
      'b.js': '\n\nvar c = 3\n',
    },
  );
  const { stderr } = await app.grunt(['jshint']);
  expect(stderr.match(/^\S+(?=: .*Missing semicolon)/gm)).toEqual(['a.js:1:10', 'a.js:2:11', 'b.js:3:10']);
});

describe.concurrent('settings', () => {
  const SOURCE = `task('default', () => grunt.log.writeln('logger: ' + grunt.option('logger')));`;

  test('flags and properties work in the spelling of Grunt, which still sees them', async () => {
    const app = gruntProject(SOURCE);
    const flags = ['--logger=nobanner', '--log-file=a.log', '--listener=xml', '-DXmlLogger.file=b.xml'];
    await app.grunt(['--emacs', 'default', ...flags, '--listener=junit', '--define=JUnitLogger.file=c.xml']);
    expect(app.read('a.log')).toContain('\nlogger: nobanner\n');
    expect(['b.xml', 'c.xml'].map(app.exists)).toEqual([true, true]);
  });

  test('they survive grunt.option.flags(), unless the Gruntfile changes them', async () => {
    const app = gruntProject(`grunt.option('logger', 'color');
      task('default', () => grunt.file.write('flags.txt', grunt.option.flags().join(' ')));`);
    const words = '--listener=xml --listener=junit -Da.b=false -Dc=1 --define=d=1,2 --define=e=3 --mine=1';
    await app.grunt([...words.split(' '), '--logger=nobanner']);
    expect(app.read('flags.txt')).toBe(`${words} --logger=color --gruntfile=${app.path('Gruntfile.js')}`);
  });

  test('they are read as a Grunt without this package hands them on', async () => {
    const app = gruntProject(SOURCE);
    await app.grunt(['--listener=xml,junit', '--DJUnitLogger.file=j.xml']);
    expect(['log.xml', 'j.xml', 'junit.xml'].map(app.exists)).toEqual([true, true, false]);
  });

  test('a value after a space is refused, with the spelling that works', async () => {
    const { status, all } = await gruntProject(SOURCE).grunt(['--logger', 'xml']);
    expect([status, all]).toEqual([1, expect.stringContaining('Write --logger=NAME.')]);
  });

  test('the API works without anything of gulp, and a gulp build loads nothing of Grunt', async () => {
    const loaded = (pattern: string) =>
      `console.log(Object.keys(require.cache).filter((path) => ${pattern}.test(path)))`;
    const { stdout } = await gruntProject(`
      configure({ flags: false, logger: class extends DefaultLogger { getBuildSuccessfulMessage() { return 'FINE'; } } });
      task('default', () => ${loaded(String.raw`/(hosts|node_modules).(gulp|gulp-cli|undertaker|plugin-error)[\\/]/`)});`).grunt(
      ['--logger=mine'],
    );
    expect(stdout).toContain('[default] []\n\nFINE\n');
    const gulp = await project(
      `exports.default = async () => ${loaded(String.raw`/(hosts|node_modules|dist).grunt/`)};`,
    ).gulp();
    expect(gulp.stdout).toContain('[default] []\n');
  });
});

describe.concurrent('Grunt as a library', () => {
  const SOURCE = `task('default', () => grunt.log.writeln('hello'));`;

  test('a Gruntfile that is only loaded is no build', async () => {
    const script = `require('grunt').task.init([]); console.log(Object.keys(require('grunt').task._tasks))`;
    const { status, all } = await gruntProject(SOURCE).node(['-e', script]);
    expect([status, all]).toEqual([0, "[ 'default' ]\n"]);
  });

  test.each([
    ['its Gruntfile', `grunt.tasks([])`],
    ['a Gruntfile that it has loaded before', `grunt.task.init([]); grunt.tasks([], { gruntfile: false })`],
  ])('a script that runs the tasks of %s is a build', async (_, script) => {
    const { stdout } = await gruntProject(SOURCE).node(['-e', `const grunt = require('grunt'); ${script}`]);
    expect(stdout).toContain('default:\n  [default] hello\n\nBUILD SUCCESSFUL');
  });

  test.each([
    ['loads a Gruntfile', `grunt.task.init([]); done()`, 0],
    ["runs Grunt's tasks in its own process", `grunt.tasks([], {}, done)`, 1],
  ])('a gulp task that %s is one build', async (_, code, greetings) => {
    const files = { 'Gruntfile.js': gruntProject(SOURCE).read('Gruntfile.js') };
    const source = `const grunt = require('grunt'); exports.borrowed = (done) => { ${code}; };`;
    const { status, all } = await project(source, { files, packages: ['grunt'] }).gulp(['borrowed']);
    expect(status).toBe(0);
    expect(['Buildfile', 'BUILD ', '[borrowed] hello'].map((part) => occurrences(all, part))).toEqual([
      1,
      1,
      greetings,
    ]);
  });
});

test.concurrent('a build that is interrupted has failed, though a handler exits with 0', async () => {
  const running = gruntProject(
    `task('default', function () { this.async(); process.on('SIGINT', () => process.exit()); setTimeout(() => {}, 60000); console.log('working'); });`,
  ).start();
  await running.printed('working');
  running.child.kill('SIGINT');
  const { status, all } = await running.done;
  expect([status, all]).toEqual([0, expect.stringMatching(/BUILD FAILED\n.*interrupted by SIGINT/)]);
});
