import { describe, expect, test } from 'vitest';
import { MAJORS, messages, occurrences, project, RECORD, verdicts } from '../support/project';
import { parseXml } from '../support/xml';

const PLUGINS = `const { Transform, promises: { pipeline } } = require('stream'), PluginError = require('plugin-error');
  const mistake = (file) => new PluginError('demo', 'a mistake', { fileName: file.path, lineNumber: 1 });
  const stopping = () => new Transform({ objectMode: true, transform(file, _, done) {
    setTimeout(() => done(String(file.contents) === 'bad' ? mistake(file) : null, file), 50); } });
  const goingOn = () => new Transform({ objectMode: true, transform(file, _, done) {
    setTimeout(() => { this.emit('error', mistake(file)); done(null, file); }, 50); } });`;
const files = { 'a.txt': 'bad' };
const PLAIN = { env: { PLAIN: '1' } };

describe.concurrent('on gulp 5, whose src drops the error of the next stream', () => {
  test('that error is the failure of a task that then never completes', async () => {
    const app = project(
      `${PLUGINS} const t = () => src('a.txt').pipe(stopping()).pipe(dest('out')); exports.default = parallel(t, function forgetful() {});`,
      { files },
    );
    const [{ status, stderr, all }, plain] = [await app.gulp(), await app.gulp([], PLAIN)];
    expect(plain.all).not.toContain('a mistake');
    expect(status).toBe(plain.status);
    expect(stderr).toMatch(
      /Task "t" failed:\n.*a\.txt:1: a mistake \(in plugin "demo"\)\nThe error came from .*\n.*gulp did not see.*pipeline\(\).*\n\n/,
    );
    expect(stderr).toContain('did not complete: forgetful\n');
    expect(all).not.toContain('Warning');
  });

  test('so is one that a wrapper emits again, which gets no word if the task completes', async () => {
    const app = project(
      `${PLUGINS} const wrap = (last) => { const first = new (require('stream').PassThrough)({ objectMode: true });
        const outer = new Transform({ objectMode: true, transform(file, _, done) { first.write(file); last.once('data', (made) => done(null, made)); } });
        first.pipe(last).on('error', (error) => outer.emit('error', error)); return outer; };
      const stopped = () => src('a.txt').pipe(wrap(stopping())).pipe(dest('out'));
      exports.default = parallel(stopped, function completed() { return src('a.txt').pipe(wrap(goingOn())).pipe(dest('out')); });`,
      { files },
    );
    const { all } = await app.gulp();
    expect(all).toMatch(/Task "stopped" failed:\n.*a\.txt:1: a mistake.*\nThe error came from .*\n.*gulp did not see/);
    expect(occurrences(all, 'a mistake')).toBe(1);
  });

  test('it is a warning of a task that gulp counts as done, and of the closing block', async () => {
    const app = project(`${PLUGINS} exports.t = () => src('a.txt').pipe(goingOn()).pipe(dest('out'));`, { files });
    const { status, stdout } = await app.gulp(['t', ...RECORD]);
    expect([status, verdicts(app.events()), app.read('out/a.txt')]).toEqual([0, { t: 'passed' }, 'bad']);
    expect(messages(app.events())).toEqual([
      expect.stringMatching(/^t warn .*a mistake/),
      't warn The error came from the stream at gulpfile.js:6.',
      expect.stringMatching(/^t warn .*pipeline/),
    ]);
    expect(stdout).toMatch(/BUILD SUCCESSFUL\nWarning in task "t": gulp lost this stream's error: .*a mistake/);
  });

  test('it is shown when the task has forgotten to return its stream', async () => {
    const app = project(`${PLUGINS} exports.t = async () => { src('a.txt').pipe(stopping()).pipe(dest('out')); };`, {
      files,
    });
    const { status, stdout } = await app.gulp(['t']);
    expect([status, stdout]).toEqual([0, expect.stringMatching(/\[t\] .*a mistake[^]*Warning in task "t"/)]);
  });

  test.each([
    [
      'fails the rebuild that it stops',
      `() => src('a.txt').pipe(stopping()).pipe(dest('out'))`,
      /BUILD FAILED\n.*a mistake/,
    ],
    [
      'is shown while the rebuild waits',
      `(done) => { src('a.txt').pipe(stopping()).pipe(dest('out')).on('end', done); }`,
      /\[t\] .*a mistake/,
    ],
    ['is shown after the rebuild', `async () => { src('a.txt').pipe(stopping()).pipe(dest('out')); }`, /a mistake/],
  ])('under a watcher it %s', async (_, task, shown) => {
    const app = project(`${PLUGINS} const t = ${task}; exports.default = () => void watch('a.txt', t);`, {
      files: { 'a.txt': '' },
    });
    const running = app.start();
    await running.printed('BUILD SUCCESSFUL');
    app.write('a.txt', 'bad');
    await running.printed('pipeline()');
    expect(running.seen.stdout + running.seen.stderr).toMatch(shown);
  });
});

describe.concurrent.each(MAJORS)('on gulp %i', (major) => {
  const many = Object.fromEntries(Array.from({ length: 200 }, (_, index) => [`b${index}.txt`, 'bad']));

  test.each([
    ['pipeline', `pipeline(src('a.txt'), stopping(), dest('out'))`],
    ['a source that is still reading', `src('*.txt').pipe(stopping()).pipe(dest('out'))`],
    [
      'a later stream',
      `src('a.txt').pipe(new (require('stream').PassThrough)({ objectMode: true })).pipe(stopping()).pipe(dest('out'))`,
    ],
  ])('an error that reaches gulp through %s is an ordinary failure', async (_, stream) => {
    const app = project(`${PLUGINS} exports.t = () => ${stream};`, { major, files: { ...files, ...many } });
    const { status, all } = await app.gulp(['t']);
    expect([status, occurrences(all, 'a mistake'), /did not see|Warning/.test(all)]).toEqual([1, 1, false]);
  });

  test.each([
    ['its own handler', `src('a.txt').pipe(goingOn()).on('error', () => console.log('handled')).pipe(dest('out'))`],
    ['a catch', `pipeline(src('a.txt'), stopping(), dest('out')).catch(() => console.log('handled'))`],
  ])('an error that the gulpfile deals with in %s is left to it, and the block lists it', async (_, stream) => {
    const app = project(`${PLUGINS} exports.t = () => ${stream};`, { major, files });
    const [{ status, all }, plain] = [await app.gulp(['t']), await app.gulp(['t'], PLAIN)];
    expect([status, all]).toEqual([plain.status, expect.stringContaining('[t] handled')]);
    expect(all).toContain('BUILD SUCCESSFUL\nTask "t" reported 1 error:\na.txt:1: error: a mistake\n\n');
    expect(occurrences(all, 'a mistake')).toBe(1);
  });

  test('a failure prints when it happens, if an earlier rebuild has never completed', async () => {
    const app = project(
      `async function rebuild() { if (fs.readFileSync('b.txt', 'utf8') === 'bad') throw new Error('the page is bad'); }
      exports.default = (done) => { watch('*.txt').on('change', series(rebuild, function reload(done) { console.log('reloading'); })); done(); };`,
      { major, files: { 'a.txt': '', 'b.txt': '' } },
    );
    const running = app.start();
    await running.printed('BUILD SUCCESSFUL');
    app.write('a.txt', 'ok');
    await running.printed('reloading');
    app.write('b.txt', 'bad');
    await running.printed('[rebuild] Error: the page is bad');
  });

  test('under --continue a failure prints while other tasks still run', async () => {
    const app = project(`exports.default = parallel(forever, async function bad() { throw new Error('early'); });`, {
      major,
    });
    await app.start(['--continue']).printed('[bad] Error: early');
  });
});

test.concurrent.each([
  [
    'an exit handler',
    `async function bad() { process.on('exit', () => process.exit(0)); throw new Error('real'); } exports.default = series(bad);`,
  ],
  [
    'the task that ran it',
    `async function bad() { throw new Error('real'); } exports.default = (done) => series(bad)(() => done());`,
  ],
])('every report has a success and the error, when %s forgives a failed task', async (_, source) => {
  const app = project(source);
  const listeners = ['xml', 'junit', 'html', 'json'].flatMap((name) => ['--listener', name]);
  const { status, stdout } = await app.gulp(['--quiet', '--logger', 'github', ...listeners], {
    env: { GITHUB_STEP_SUMMARY: app.path('summary.md') },
  });
  expect([status, stdout]).toEqual([0, expect.stringMatching(/BUILD SUCCESSFUL\nWarning in task "bad": .*: real/)]);
  expect(stdout).toMatch(/at bad \(.*gulpfile\.js/);
  for (const name of ['log.xml', 'junit.xml', 'log.html', 'summary.md']) expect(app.read(name)).toContain(': real');
  expect(parseXml(app.read('log.xml')).attributes).not.toHaveProperty('error');
  expect(parseXml(app.read('junit.xml')).all('failure')).toEqual([]);
  expect(app.read('log.html')).toMatch(/<h1>BUILD SUCCESSFUL[^]*1 forgiven/);
  expect(app.read('summary.md')).not.toContain('❌');
  expect(await app.gulpAnt(['--replay', 'log.jsonl', '--quiet', '--logger', 'github'])).toMatchObject({
    status,
    stdout,
  });
});

test.concurrent('each of several lost errors of one task is shown', async () => {
  const app = project(
    `${PLUGINS}
    const copy = (name) => new Promise((resolve) => src(name).pipe(stopping()).pipe(dest('out')).on('finish', resolve));
    exports.default = () => Promise.all([copy('a.txt'), copy('b.txt')]);`,
    { files: { 'a.txt': 'bad', 'b.txt': 'bad' } },
  );
  const { status, all } = await app.gulp();
  expect([status, all.includes('a.txt:1: a mistake'), all.includes('b.txt:1: a mistake')]).toEqual([1, true, true]);
});

test.concurrent('an error that is lost by a stream which has outlived its build is shown', async () => {
  const app = project(
    `${PLUGINS}
    exports.default = (done) => {
      watch('nothing', () => {});
      const late = new Transform({ objectMode: true, transform: (file, _, next) => void told('go').then(() => next(mistake(file))) });
      src('a.txt').pipe(late).pipe(dest('out'));
      done();
    };`,
    { files },
  );
  const { child, printed, done } = app.start();
  await printed('Total time');
  app.write('go', '');
  await printed('Total time', 2);
  child.kill('SIGINT');
  expect((await done).all).toMatch(/Total time[^]*a\.txt:1: a mistake \(in plugin "demo"\)/);
});
