import { readFileSync, rmSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { eventually } from '../support/eventually';
import { gruntProject, mailListener } from '../support/grunt';
import { occurrences, ROOT } from '../support/project';

function watched(options: object, files = ['input.txt']) {
  return gruntProject(
    `grunt.initConfig({ watch: { all: { files: ${JSON.stringify(files)}, tasks: ['check', 'after'], options: ${JSON.stringify(options)} } } });
    grunt.loadNpmTasks('grunt-contrib-watch');
    grunt.event.on('watch', () => fs.writeFileSync('noticed', ''));
    task('check', () => { if (grunt.file.read('input.txt') === 'bad') grunt.fail.warn('bad input'); });
    task('after', function () {
      if (grunt.file.read('input.txt') !== 'slow') return void grunt.log.writeln('went on');
      setTimeout(this.async(), 50000);
      grunt.log.writeln('at work');
    });
    task('default', ['check', 'watch']);`,
    { 'input.txt': 'good' },
  );
}

const story = (text: string) => text.match(/BUILD \w+|bad input|went on|Running ".*|Warning.*/g);

/** The first line of each rebuild, without its time, and the plugin's own lines on what changed. */
const causes = (text: string) => text.match(/(?<=^\[\d\d:\d\d:\d\d\] ).*|^>> .*/gm);

/** With stderr in stdout, so that the order of the lines is known. */
const startWatching = (app, flags: string) => app.startCommand('sh', ['-c', `exec $NODE ${app.bin} ${flags} 2>&1`]);

/** The watcher is deaf for a moment after each start, and prints nothing when that is over. */
async function change(app, files: Record<string, string>) {
  rmSync(app.path('noticed'), { force: true });
  for (let turn = 0; !app.exists('noticed'); turn++) {
    if (turn % 30 === 0) for (const [name, text] of Object.entries(files)) app.write(name, text);
    await setTimeout(10);
  }
}

test.concurrent.each([true, false])('each rebuild has its own outcome and report, with spawn: %s', async (spawn) => {
  const app = watched({ spawn, debounceDelay: 1 });
  const { child, printed, done } = startWatching(app, '--listener=xml');
  await printed('Total time');

  await change(app, { 'input.txt': 'bad' });
  await printed('Waiting...', 2);
  expect(app.read('log.xml')).toContain('<build error="bad input"');
  await change(app, { 'input.txt': 'good again' });
  await printed('Waiting...', 3);
  expect(app.read('log.xml')).toMatch(/<build time=[^]*went on/);

  child.kill('SIGINT');
  const { signal, all } = await done;
  expect(signal).toBe('SIGINT');
  expect(story(all)).toEqual(['BUILD SUCCESSFUL', 'BUILD FAILED', 'bad input', 'went on', 'BUILD SUCCESSFUL']);
  expect(causes(all)).toEqual(Array(2).fill('input.txt changed: check, after'));
  expect([occurrences(all, 'Buildfile:'), all.match(/^Total time: \d+ ms$/gm).length]).toEqual([1, 2]);
});

test.concurrent.each([true, false])(
  'a quiet rebuild is one line of the progress logger, with spawn: %s',
  async (spawn) => {
    const app = watched({ spawn, debounceDelay: 1 });
    app.write('Gruntfile.js', app.read('Gruntfile.js').replace(`['check', 'after']`, `['check']`));
    const { printed, seen } = startWatching(app, '--logger=progress');
    await printed('Total time');
    await change(app, { 'input.txt': 'changed' });
    await printed('Completed in');
    expect(seen.stdout).toMatch(
      /seconds?\n\[.{8}\] input.txt changed: check - BUILD SUCCESSFUL in \d+ ms\nCompleted in/,
    );
  },
);

test.concurrent.each([true, false])(
  'the plugin tells of a change that starts no task, with spawn: %s',
  async (spawn) => {
    const app = watched({ spawn, debounceDelay: 1 });
    app.write('Gruntfile.js', app.read('Gruntfile.js').replace(`['check', 'after']`, '[]'));
    const { printed, seen } = startWatching(app, '');
    await printed('Total time');
    await change(app, { 'input.txt': 'changed' });
    await printed('>> File "input.txt" changed.');
    expect(story(seen.stdout)).toEqual(['BUILD SUCCESSFUL']);
  },
);

test.concurrent.each([true, false])(
  "a check's warning is told again only after it has gone, with spawn: %s",
  async (spawn) => {
    const app = watched({ spawn, debounceDelay: 1 });
    const runsGulp = `task('after', function () {
    require('child_process').spawn(process.execPath, [process.env.GULP], { stdio: 'inherit' }).on('close', this.async());
  }); task('default'`;
    app.write('Gruntfile.js', app.read('Gruntfile.js').replace(`task('default'`, runsGulp));
    app.link('gulp', `${ROOT}/node_modules/gulp`);
    app.write(
      'gulpfile.js',
      `require('gulp-ant-loggers');
    const { src, dest } = require('gulp');
    exports.default = () => src(require('fs').readFileSync('input.txt', 'utf8')).pipe(dest('out'));`,
    );
    const { printed, seen } = startWatching(app, '');
    await printed('Total time');
    const counts = [];
    for (const glob of ['none/*.js', 'none/*.js', '*.json', 'none/*.js']) {
      await change(app, { 'input.txt': glob });
      await printed('Completed in', counts.length + 1);
      counts.push(occurrences(seen.stdout, '[empty-glob]'));
    }
    expect(counts).toEqual([1, 1, 1, 2]);
  },
);

test.concurrent('the error of a rebuild that takes some seconds is told once', async () => {
  const app = watched({ debounceDelay: 1 });
  const slow = `task('after', function () { this.async(); setTimeout(() => grunt.fail.warn('bad input'), 3200); }); task('default'`;
  app.write('Gruntfile.js', app.read('Gruntfile.js').replace(`task('default'`, slow));
  const { printed, seen } = startWatching(app, '');
  await printed('Total time');
  await change(app, { 'input.txt': 'changed' });
  await printed('Completed in');
  expect(story(seen.stdout)).toEqual(['BUILD SUCCESSFUL', 'BUILD FAILED', 'bad input']);
});

test.concurrent('a changed Gruntfile is loaded again, and each line is still logged once', async () => {
  const app = watched({ spawn: false }, ['Gruntfile.js']);
  const { printed, seen } = startWatching(app, '');
  await printed('Total time');
  await change(app, { 'Gruntfile.js': app.read('Gruntfile.js').replace('went on', 'went on anew') });
  await printed('Completed in');
  expect(story(seen.stdout)).toEqual(['BUILD SUCCESSFUL', 'went on', 'BUILD SUCCESSFUL']);
  expect(seen.stdout).toContain('[after] went on anew\n');
});

test.concurrent('a report does not count as a change', async () => {
  const app = watched({ spawn: false, debounceDelay: 1 }, ['*.txt', '*.xml']);
  const { printed, seen } = startWatching(app, '--listener=xml');
  await printed('Total time');
  await eventually(() => expect(app.exists('log.xml')).toBe(true));
  for (const turn of [1, 2]) {
    await change(app, { 'log.xml': app.read('log.xml'), 'input.txt': `changed ${turn}` });
    await printed('Completed in', turn);
  }
  expect(causes(seen.stdout)).toEqual(Array(2).fill('input.txt changed: check, after'));
});

test.concurrent.each(['--logger=default', '--logger=gulp', '--silent'])(
  'mail goes only when the outcome changes, with %s',
  async (flag) => {
    const server = await mailListener();
    const app = watched({ debounceDelay: 1 });
    const { printed, seen } = startWatching(app, [flag, ...server.flags].join(' '));
    await printed('Waiting...');
    for (const [index, text] of ['still good', 'bad', 'bad'].entries()) {
      await change(app, { 'input.txt': text });
      await printed('Completed in', index + 1);
    }
    expect(server.subjects()).toEqual(['Build Success', 'Build Failure']);
    expect(server.mails[1].text).toContain('BUILD FAILED\nbad input\n');
    expect(['went on', 'bad input'].map((part) => occurrences(seen.stdout, part))).toEqual([1, 2]);
  },
);

test.concurrent('a rebuild that the watcher interrupts is no failure, and the next completes the build', async () => {
  const server = await mailListener();
  const app = watched({ interrupt: true, debounceDelay: 1 });
  const { printed, seen } = startWatching(app, ['--listener=junit', ...server.flags].join(' '));
  await printed('Total time');
  await change(app, { 'input.txt': 'slow' });
  await printed('at work');
  await change(app, { 'input.txt': 'good again' });
  await printed('Total time', 2);
  expect(story(seen.stdout)).toEqual(['BUILD SUCCESSFUL', 'went on', 'BUILD SUCCESSFUL']);
  await printed('Completed in');
  expect(server.subjects()).toEqual(['Build Success']);
  expect(app.read('junit.xml')).not.toContain('<failure');
});

test.concurrent('rebuilds that overlap are one build, which tells the failure of either', async () => {
  const app = watched({ interrupt: true, debounceDelay: 1 });
  const waits = `task('check', function () { const done = this.async(), name = grunt.file.read('input.txt'); grunt.log.writeln('began ' + name);
    setInterval(() => fs.existsSync(name) && done(name !== 'third'), 5).unref(); setTimeout(done, 50000); }); task('default'`;
  app.write('Gruntfile.js', app.read('Gruntfile.js').replace(`task('default'`, waits));
  const { printed, seen } = startWatching(app, 'watch');
  await printed('Total time');
  // The watcher takes the end of the child that it has interrupted for the end of the next, and so lets that one live.
  for (const name of ['first', 'second', 'third']) {
    await change(app, { 'input.txt': name });
    await printed(`began ${name}`);
  }
  app.write('second', '');
  await printed('went on');
  app.write('third', '');
  await printed('Total time', 2);
  expect(story(seen.stdout)).toEqual(['BUILD SUCCESSFUL', 'went on', 'BUILD FAILED']);
});

test.concurrent('Ctrl-C during a rebuild is told once', async () => {
  const app = watched({ debounceDelay: 1 });
  const { child, printed, done } = app.start(['--listener=xml'], { detached: true });
  await printed('Total time');
  await change(app, { 'input.txt': 'slow' });
  await printed('at work');
  process.kill(-child.pid, 'SIGINT');
  expect((await done).stderr).toMatch(/^\nBUILD FAILED\nThe build was interrupted by SIGINT\.\n\nTotal time.*\n$/);
});

test.concurrent('a rebuild that outlives the watcher prints for itself', async () => {
  const app = watched({ debounceDelay: 1 });
  const late = `task('after', function () { const done = this.async(); grunt.log.writeln('at work');
    setInterval(() => fs.existsSync('go') && (grunt.log.writeln('late'), done()), 5).unref(); setTimeout(done, 50000); }); task('default'`;
  app.write('Gruntfile.js', app.read('Gruntfile.js').replace(`task('default'`, late));
  const { child, printed, done } = app.start(['--listener=xml']);
  await printed('Total time');
  await change(app, { 'input.txt': 'changed' });
  await printed('at work');
  child.kill('SIGTERM');
  await printed('BUILD FAILED');
  app.write('go', '');
  expect((await done).stdout).toMatch(/at work\nlate\n/);
});

test.concurrent(
  "Ctrl-C is told once also if the rebuild's child has ended before the watcher hears of it",
  async () => {
    const app = watched({ debounceDelay: 1 });
    const { child, printed, done } = app.start(['--listener=xml'], { detached: true });
    await printed('Total time');
    await change(app, { 'input.txt': 'slow' });
    await printed('at work');
    const children = readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, 'utf8').trim().split(' ');
    child.kill('SIGSTOP');
    process.kill(-child.pid, 'SIGINT');
    await eventually(() =>
      expect(children.map((pid) => readFileSync(`/proc/${pid}/stat`, 'utf8')).join()).toContain(') Z '),
    );
    child.kill('SIGCONT');
    expect((await done).stderr).toMatch(/^\nBUILD FAILED\nThe build was interrupted by SIGINT\.\n\nTotal time.*\n$/);
  },
);
