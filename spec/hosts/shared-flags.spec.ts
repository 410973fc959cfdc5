import { describe, expect, test } from 'vitest';
import { MAJORS, occurrences, project } from '../support/project';

const SOURCE = 'if (failed) console.log("BUILD FAILED");\n';
const OWN = `exports.own = async () => fs.writeFileSync('parsed', JSON.stringify(require('minimist')(process.argv.slice(2))));`;
const STRICT = `require('yargs/yargs')(process.argv.slice(2)).command('$0 [tasks..]').boolean('prod').strict().parse();
  exports.a = async () => { await pause(30); console.log('first'); }; exports.b = async () => console.log('second');`;

const SHARED = [
  ['-l app.js', { l: 'app.js' }, '-l app.js names a file that is not a log'],
  ['-D prod --define=fast', { D: 'prod', define: 'fast' }, undefined],
  ['-l=app.js', { l: 'app.js' }, '-l app.js names a file that is not a log'],
  ['-l src', { l: 'src' }, '-l src names a folder'],
  ['-l --prod', { l: true, prod: true }, '-l names no file'],
  ['--define prod -D', { define: 'prod', D: true }, undefined],
];
const ADDING = [
  '--prod -k a -e b -buildfile gulpfile.js -Dkey=value -l new.txt -logger default -noinput',
  'a b --prod',
  '-silent a b --expose-gc',
];

// Whose a flag is does not depend on the host, so gulp 4 gets only the first row of each table.
describe.concurrent.each(MAJORS)('on gulp %i', (major) => {
  const rowsOf = (table) => (major === 4 ? table.slice(0, 1) : table);

  describe.each(['gulp', 'gulpAnt'])('under %s', (command) => {
    test.each(rowsOf(SHARED))("%s is the gulpfile's", async (args, parsed, note) => {
      const app = project(OWN, { major, packages: ['minimist'], files: { 'app.js': SOURCE, 'src/a': '' } });
      const { status, stdout, stderr } = await app[command](['own', ...args.split(' ')]);
      expect([status, JSON.parse(app.read('parsed')), app.read('app.js')]).toEqual([
        0,
        { _: ['own'], ...parsed },
        SOURCE,
      ]);
      expect(stdout).toContain('BUILD SUCCESSFUL');
      expect(stderr).toBe(
        note ? `gulp-ant-loggers: ${note}, so it is left to the gulpfile. For a log, write --log-file FILE.\n` : '',
      );
    });
  });

  test.each(rowsOf(ADDING))('a strict parser sees nothing that gulp-ant %s adds', async (args) => {
    const app = project(STRICT, { major, packages: ['yargs'] });
    const { status, stdout, stderr } = await app.gulpAnt(args.split(' '));
    expect([status, stderr]).toEqual([0, '']);
    expect(app.exists('new.txt') ? app.read('new.txt') : stdout).toMatch(/first.*second/s);
  });

  test('nor when gulp-ant lists the tasks', async () => {
    const { status, stdout } = await project(STRICT, { major, packages: ['yargs'] }).gulpAnt(['-p']);
    expect([status, stdout]).toEqual([0, expect.stringContaining('Tasks for')]);
  });
});

test.concurrent("what follows -- is not taken for Ant's", async () => {
  const app = project(`console.log(process.argv.slice(2).join(' ')); exports.a = exports['-p'] = async () => {};`);
  expect((await app.gulpAnt(['a', '--', '-p'])).stdout).toContain('\na -- -p\n');
});

test.concurrent.each([
  ['gulp', ['--log-file', 'app.js'], {}],
  ['gulpAnt', ['-logfile', 'app.js'], {}],
  ['gulp', [], { GULP_ANT_ARGS: '-l app.js' }],
])('%s %j with %j overwrites any file', async (command, args, env) => {
  const app = project('exports.default = async () => {};', { files: { 'app.js': SOURCE } });
  expect((await app[command](args, { env })).stderr).toBe('');
  expect(app.read('app.js')).toContain('BUILD SUCCESSFUL');
});

test.concurrent('-l replaces the log of the last run, and writes to a device', async () => {
  const app = project('exports.default = async () => console.log(process.env.WORD);');
  for (const WORD of ['first', 'second']) await app.gulp(['-l', 'out.txt'], { env: { WORD } });
  expect(app.read('out.txt')).toMatch(/^\ndefault:\n {2}\[default\] second\n/);
  expect((await app.gulp(['-l', '/dev/null'])).all).toBe(`Buildfile: ${app.path('gulpfile.js')}\n`);
});

describe.concurrent('when a watcher reads the settings again', () => {
  const WATCH = `exports.default = (done) => {
    const watcher = watch('in.txt', async function again() { console.log('rebuilt'); setTimeout(() => watcher.close(), 50); });
    watcher.on('ready', () => { done(); setTimeout(() => { configure({ level: 'info' }); fs.writeFileSync('in.txt', 'b'); }, 50); });
    console.log('watching');
  };`;

  test('the note comes once', async () => {
    const app = project(WATCH, { files: { 'app.js': SOURCE, 'in.txt': 'a' } });
    const { all } = await app.gulp(['-l', 'app.js']);
    expect([occurrences(all, 'rebuilt'), occurrences(all, 'left to the gulpfile')]).toEqual([1, 1]);
  });

  test('our own log stays ours, whatever it holds', async () => {
    const app = project(WATCH, { files: { 'in.txt': 'a' } });
    expect((await app.gulp(['-l', 'out.txt', '--logger', 'silent', '--emacs'])).all).not.toMatch(/rebuilt|left to/);
    expect(app.read('out.txt')).toContain('rebuilt');
  });
});
