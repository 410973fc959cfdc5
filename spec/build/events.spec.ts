import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MAJORS, messages, project, RECORD, withoutTimes } from '../support/project';
import { SEEDED } from '../support/random';

const outline = (events) =>
  events.filter(({ name }) => /^t.*Started/.test(name)).map((e) => (e.task ? `task ${e.task}` : `target ${e.target}`));

describe.concurrent.each(MAJORS)('on gulp %i', (major) => {
  test("one line gives Ant's console output, and none of gulp's", async () => {
    const app = project(
      `async function clean() { console.log('Deleting dist'); }
      async function styles() { console.log('3 files'); }
      async function scripts() { console.log('10 files'); }
      exports.clean = clean;
      exports.build = series(clean, parallel(styles, scripts));`,
      { major },
    );
    const { status, stdout, stderr } = await app.gulp(['build']);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(withoutTimes(stdout)).toBe(
      `Buildfile: ${app.dir}/gulpfile.js\n\nbuild:\n\nclean:\n    [clean] Deleting dist\n   [styles] 3 files\n  [scripts] 10 files\n\nBUILD SUCCESSFUL\nTotal time: T\n`,
    );
  });

  test('every way to print has its priority, and loses its time stamp', async () => {
    const app = project(
      `console.log('loading');
      exports.t = async () => {
        for (const m of ['error', 'warn', 'log', 'info', 'debug']) console[m]('console.%s', m);
        for (const name of ['gulplog', 'gulplog1']) for (const m of ['error', 'warn', 'info', 'debug']) require(name)[m]('%s.%s', name, m);
        for (const name of ['fancy-log', 'fancy-log1']) { require(name)(name); for (const m of ['error', 'warn', 'info']) require(name)[m](name + '.' + m); }
        for (const m of ['error', 'warn', 'info', 'verbose', 'debug']) log[m]('log.%s', m);
        process.stdout.write('out\\n'); process.stderr.write(Buffer.from('err\\n')); process.stdout.write('6865780a', 'hex');
        console.group('group'); console.log('inside'); console.groupEnd(); console.dir({ a: 1 }); console.count('n'); console.assert(false, 'no');
        require('gulplog').info('Starting', "'fake'..."); console.log('[12:00:00] mine');
      };`,
      { major },
    );
    await app.gulp(['t', '--color', ...RECORD]);
    const same = (name, ...methods) => methods.map((method) => `t ${method} ${name}.${method}`);
    expect(messages(app.events())).toEqual([
      '- info loading',
      ...same('console', 'error', 'warn'),
      ...['t info console.log', 't info console.info', 't verbose console.debug'],
      ...['gulplog', 'gulplog1'].flatMap((name) => same(name, 'error', 'warn', 'info', 'debug')),
      ...['fancy-log', 'fancy-log1'].flatMap((name) => [`t info ${name}`, ...same(name, 'error', 'warn', 'info')]),
      ...same('log', 'error', 'warn', 'info', 'verbose', 'debug'),
      ...[
        't info out',
        't warn err',
        't info hex',
        't info group',
        't info   inside',
        't info { a: 1 }',
        't info n: 1',
      ],
      ...['t warn Assertion failed: no', "t info Starting 'fake'...", 't info [12:00:00] mine'],
    ]);
  });

  test('parallel streams over the same folder keep their own lines', async () => {
    const files = Object.fromEntries(['a', 'b', 'deep/c'].map((name) => [`src/${name}.txt`, name]));
    const app = project(
      `const { Transform } = require('stream');
      const copy = (name) => Object.assign(() => src('src/**/*.txt').pipe(new Transform({ objectMode: true,
        transform(file, _, done) { console.log(name); setTimeout(() => { console.log(name); done(null, file); }, 2); } })).pipe(dest('out/' + name)), { displayName: name });
      exports.default = parallel(copy('one'), parallel(copy('two'), copy('three')), copy('four'));`,
      { major, files },
    );
    await app.gulp(RECORD);
    const expected = ['one', 'two', 'three', 'four'].flatMap((name) => Array(6).fill(`${name} info ${name}`));
    expect(messages(app.events()).sort()).toEqual(expected.sort());
  });

  test('targets are the registered tasks, and tasks are the leaves', async () => {
    const app = project(
      `const clean = async () => {};
      gulp.task('clean', series(clean, async () => {}));
      gulp.task('css/min all', async () => {});
      gulp.task('alias', gulp.task('clean'));
      gulp.task('default', series('alias', 'css/min all', parallel('css/min all')));`,
      { major },
    );
    await app.gulp(RECORD);
    const twice = ['target css/min all', 'task css/min all'];
    expect(outline(app.events())).toEqual([
      'target default',
      'target alias',
      'task clean',
      'task alias',
      ...twice,
      ...twice,
    ]);
  });

  test('in any tree of series and parallel, events nest and each line has its writer', async () => {
    const { tree } = fc.letrec((tie) => ({
      tree: fc.oneof(
        { maxDepth: 4 },
        fc.record({
          style: fc.constantFrom('sync', 'timer', 'promise', 'stream', 'nested'),
          registered: fc.boolean(),
          delay: fc.nat(3),
        }),
        fc.record({
          kind: fc.constantFrom('series', 'parallel'),
          registered: fc.boolean(),
          children: fc.array(tie('tree'), { minLength: 1, maxLength: 4 }),
        }),
      ),
    }));
    const app = project(
      `let count = 0;
      function make(node) {
        const name = 'n' + count++, say = () => console.log(name);
        const leaf = node.kind ? undefined : {
          sync: (done) => { say(); done(); },
          timer: (done) => setTimeout(() => { say(); done(); }, node.delay),
          promise: async () => { await pause(node.delay); say(); },
          stream: () => require('stream').Readable.from([1]).on('data', say),
          nested: (done) => parallel(function quiet() { return pause(node.delay); })(() => { say(); done(); }),
        }[node.style];
        const fn = leaf ? Object.assign(leaf, { displayName: name }) : gulp[node.kind](node.children.map(make));
        if (leaf) fs.appendFileSync('leaves', name + ' info ' + name + '\\n');
        if (node.registered) gulp.task(name, fn);
        return node.registered ? name : fn;
      }
      exports.default = parallel(require('./trees.json').map(make));`,
      { major, files: { 'trees.json': JSON.stringify(fc.sample(tree, { ...SEEDED, numRuns: 60 })) } },
    );
    expect((await app.gulp(RECORD)).status).toBe(0);
    expect(messages(app.events()).sort()).toEqual(app.read('leaves').trim().split('\n').sort());
  });

  test("the gulp logger leaves gulp's output as it is, and listeners still get everything", async () => {
    const app = project(
      `console.log('loading');
      exports.t = async () => { process.stdout.write('a'); console.log('b'); require('fancy-log')('fancy'); require('gulplog1').info('plugin');
        execSync('echo child', { stdio: 'inherit' }); throw Object.assign(new Error('bad'), { stack: 'Error: bad' }); };`,
      { major },
    );
    const steady = (text) => text.replace(/\d\d:\d\d:\d\d/g, 'T').replace(/after .*/g, '');
    const plain = await app.gulp(['t'], { env: { PLAIN: '1' } });
    const logged = await app.gulp(['t', '--logger', 'gulp', ...RECORD]);
    expect([logged.status, steady(logged.stdout), steady(logged.stderr)]).toEqual([
      1,
      steady(plain.stdout),
      steady(plain.stderr),
    ]);
    expect(messages(app.events())).toEqual([
      '- info loading',
      't info ab',
      't info fancy',
      't info plugin',
      't info child',
    ]);

    expect((await app.gulp(['t', '--logger', 'gulp', '-l', 'out.log'])).all).toBe('');
    expect(steady(app.read('out.log'))).toContain(steady(plain.stderr.split('\n').at(-2)));
    expect(steady(app.read('out.log'))).toContain("[T] Starting 't'...\nab\n[T] fancy\n");
  });
});

test.concurrent('a task that runs tasks itself keeps its own lines, before, during and after', async () => {
  const app = project(
    `async function inner() { console.log('inner'); await pause(60); console.log('inner'); }
      exports.outer = function (done) {
        series(inner)(() => { console.log('outer'); setTimeout(() => { console.log('outer'); done(); }); });
        console.log('outer'); setTimeout(() => console.log('outer'), 10);
      };`,
  );
  await app.gulp(['outer', ...RECORD]);
  expect(messages(app.events()).sort()).toEqual([
    ...Array(2).fill('inner info inner'),
    ...Array(4).fill('outer info outer'),
  ]);
});

test.concurrent("a second Undertaker's lines belong to the task that runs it", async () => {
  const app = project(
    `const other = new (require('undertaker'))();
      exports.host = (done) => other.series(async function guest() { await pause(1); console.log('from the guest'); })(done);`,
  );
  await app.gulp(['host', ...RECORD]);
  expect(messages(app.events())).toEqual(['host info from the guest']);
});

test.concurrent('a task that another task completes does not become its child', async () => {
  const app = project(
    `let release; const waits = (done) => { release = done; };
      const releases = async () => { await pause(10); release(); await pause(10); console.log('releases'); };
      const next = async () => console.log('next');
      exports.default = parallel(series(waits, next), releases);`,
  );
  await app.gulp(RECORD);
  expect(messages(app.events())).toEqual(['next info next', 'releases info releases']);
  expect(app.events().find(({ task }) => task === 'next').parent).toBe(1);
});

test.concurrent('a line that comes after its task has finished is still labelled with it', async () => {
  const app = project(
    `const early = async () => { setTimeout(() => console.log('late'), 10); }; exports.default = series(early, function slow() { return pause(80); });`,
  );
  expect((await app.gulp()).stdout).toContain('    [early] late\n');
});
