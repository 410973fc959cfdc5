// A Gruntfile with jit-grunt and grunt-concurrent is one build, in however many processes it runs.
import { expect, test } from 'vitest';
import { mailListener, PLAIN, RECORD } from '../support/grunt';
import { cleanEnv } from '../support/process';
import { messages, occurrences, verdicts } from '../support/project';
import { launchInTerminal } from '../support/terminal';
import { parseXml } from '../support/xml';
import { closingBlocks, withPlugins } from './rig';

const GRUNTFILE = `module.exports = (grunt) => {
  if (!process.env.PLAIN) require('gulp-ant-loggers/grunt')(grunt);
  require('jit-grunt')(grunt);
  const fs = require('fs');
  grunt.initConfig({
    concurrent: {
      green: ['styles', 'images'],
      red: ['broken', 'endless'],
      live: { tasks: ['broken', 'endless'], options: { logConcurrentOutput: true } },
      nested: ['concurrent:red'],
      single: ['lint'],
      killed: ['dies'],
      dev: { tasks: ['watch'], options: { logConcurrentOutput: true } },
    },
    watch: { pages: { files: 'page.txt', tasks: 'styles', options: { atBegin: true } } },
  });
  for (const name of ['styles', 'images']) grunt.registerTask(name, () => void grunt.log.writeln(name + ' at work'));
  grunt.registerTask('endless', function () { setTimeout(this.async(), 30000); grunt.log.writeln('endless at work'); fs.writeFileSync('started', ''); });
  grunt.registerTask('broken', function () {
    this.async();
    setInterval(() => fs.existsSync('started') && grunt.fail.warn('the sprite sheet is missing'), 5);
  });
  grunt.registerTask('lint', () => (console.log('page.txt:1:2: error: a bad name'), console.error('linted'), false));
  grunt.registerTask('dies', () => { grunt.log.write('half'); process.kill(process.pid, 'SIGKILL'); });
  grunt.registerTask('default', ['styles', 'concurrent:single']);
};`;

function site() {
  const app = withPlugins({ 'Gruntfile.js': GRUNTFILE, 'page.txt': 'text' });
  const bin = app.path('node_modules/grunt/bin/grunt');
  return {
    ...app,
    piped: (args: string[], options = {}) => app.node([bin, ...args], options),
    start: (args: string[], options = {}) => app.startCommand(process.execPath, [bin, ...args], options),
    'in a terminal': (args: string[]) =>
      launchInTerminal(process.execPath, [bin, ...args], { cwd: app.dir, env: cleanEnv() }).done,
    cases: (file = 'junit.xml') =>
      Object.fromEntries(
        parseXml(app.read(file))
          .all('testcase')
          .map(({ attributes, children }) => [
            attributes.name,
            children.map(({ tag, text }) => `${tag} ${text}`.trim()),
          ]),
      ),
  };
}

const REPORTS = ['--listener=xml', '--listener=junit', '--listener=html'];
const CAUSE = 'Task "broken" failed:\nthe sprite sheet is missing';

test.concurrent.each(['piped', 'in a terminal'])('a green build has one of everything, %s', async (way) => {
  const [app, server] = [site(), await mailListener()];
  const flags = [...REPORTS, '-DJUnitLogger.file=out/j.xml', ...server.flags];
  const { status, all } = await app[way](['concurrent:green', ...flags]);
  expect([status, closingBlocks(all)]).toEqual([0, [['SUCCESSFUL', '']]]);
  expect(all).not.toMatch(/Running|Done|\[concurrent/);
  expect(server.subjects()).toEqual(['Build Success']);
  for (const text of [all, app.read('log.xml'), app.read('log.html'), server.mails[0].text])
    expect(['styles', 'images'].map((name) => occurrences(text, `${name} at work`))).toEqual([1, 1]);
  expect(app.cases('out/j.xml')).toEqual({
    'concurrent:green': [],
    styles: ['system-out styles at work'],
    images: ['system-out images at work'],
  });
  expect(app.exists('junit.xml')).toBe(false);
});

test.concurrent.each([
  ['red', 'piped'],
  ['red', 'in a terminal'],
  ['live', 'piped'],
  ['nested', 'piped'],
])("concurrent:%s fails once, with the child's task and cause, %s", async (target, way) => {
  const [app, server] = [site(), await mailListener()];
  const { status, all } = await app[way]([`concurrent:${target}`, ...REPORTS, ...server.flags]);
  expect([status, closingBlocks(all)]).toEqual([6, [['FAILED', CAUSE]]]);
  expect(occurrences(all, 'endless at work')).toBe(1);
  expect(server.mails).toMatchObject([{ subject: 'Build Failure', text: expect.stringContaining(CAUSE) }]);
  expect(app.read('log.xml')).toContain('<build error="the sprite sheet is missing"');
  // An error that waits over a second for the closing block is logged as a line of its task too.
  expect(app.cases()).toMatchObject({
    broken: expect.arrayContaining(['failure the sprite sheet is missing']),
    endless: ['skipped', 'system-out endless at work'],
  });
});

test.concurrent("a child's problem is listed once, and a listener of the user's hears one build", async () => {
  const app = site();
  const { all } = await app.piped([RECORD]);
  expect(closingBlocks(all)).toEqual([
    ['FAILED', expect.stringMatching(/"lint" failed[^]*\npage.txt:1:2: error: a bad name$/)],
  ]);
  expect(verdicts(app.events())).toEqual({ styles: 'passed', lint: 'failed', 'concurrent:single': 'failed' });
  expect(messages(app.events())).toContain('lint error linted');
});

test.concurrent('a child that is killed has its last words in the log, and is the cause', async () => {
  const { all } = await site().piped(['concurrent:killed']);
  expect(all).toContain('[dies] half\n');
  expect(closingBlocks(all)).toEqual([
    ['FAILED', expect.stringMatching(/^Task "dies" failed:\nThe build died.*\nHint: If .*$/)],
  ]);
});

test.concurrent("Grunt's own output stays as it is, and the report has the children's tasks", async () => {
  const args = ['concurrent:single', '--logger=gulp', '--listener=junit'];
  const app = site();
  const [ours, plain] = await Promise.all([app.piped(args), site().piped(args, PLAIN)]);
  expect(ours).toEqual(plain);
  expect(app.cases().lint).toEqual([expect.stringMatching(/^failure .*"lint" failed/s)]);
});

test.concurrent('the children join a build that leaves child processes alone', async () => {
  const { all } = await site().piped(['concurrent:red', '--no-capture-children']);
  expect(closingBlocks(all)).toEqual([['FAILED', CAUSE]]);
});

test.concurrent("under --force a child's error is a warning", async () => {
  const { status, all } = await site().piped(['concurrent:single', '--force']);
  expect([status, closingBlocks(all)]).toEqual([
    0,
    [['SUCCESSFUL', expect.stringContaining('--force: Task "lint" failed')]],
  ]);
});

test.concurrent("jit-grunt's tasks nest as any others do, and one that it cannot find fails", async () => {
  const app = site();
  app.write('Gruntfile.js', GRUNTFILE.replace(/concurrent: \{[^]*?\n {4}\}/, `concurrent: { green: ['styles'] }`));
  const { status, all } = await app.piped(['concurrent', 'nope', RECORD]);
  expect([status, all]).toEqual([3, expect.stringContaining('Plugin for the "nope" task not found')]);
  const targets = app.events().flatMap(({ name, target }) => (name === 'targetStarted' ? target : []));
  expect(targets).toEqual(['concurrent', 'styles', 'nope']);
  expect(verdicts(app.events())).toEqual({ styles: 'passed', 'concurrent:green': 'passed', nope: 'failed' });
});

test.concurrent('a watcher beneath grunt-concurrent tells each outcome, and Ctrl-C ends all of it', async () => {
  const { child, printed, done } = site().start(['concurrent:dev'], { detached: true });
  await printed('Completed in');
  process.kill(-child.pid, 'SIGINT');
  const { all } = await done;
  expect(['[styles] styles at work', 'succeeded', 'BUILD '].map((part) => occurrences(all, part))).toEqual([1, 2, 1]);
});
