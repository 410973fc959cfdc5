import { describe, expect, test } from 'vitest';
import { eventually } from '../../support/eventually';
import { MAJORS, occurrences } from '../../support/project';
import { byTask, like, pipesProject } from './rig';

const files = {
  ...Object.fromEntries([...'abcde'].map((name) => [`js/${name}.js`, `var ${name};`])),
  'theme/a.js': 'var themed;',
  'copy/a.js': 'var a;',
};
const renamed = (name: string) => `each((file, next) => next(null, Object.assign(file, { basename: '${name}' })))`;
const rewritten = `each((file, next) => next(null, Object.assign(file, { contents: Buffer.from('let x') })))`;
/** Waits by looking at the disk, which orders nothing that gulp knows of. */
const luckily = (path: string) => `await told('${path}'); await pause(1); await pause(1);`;
const noting = (path: string) => `.on('finish', () => fs.writeFileSync('${path}', ''))`;

describe.concurrent.each(MAJORS)('on gulp %i', (major) => {
  test('different files that are written to one path are named', async () => {
    const app = pipesProject(
      {
        sameName: `() => src('js/*.js').pipe(${renamed('all.js')}).pipe(dest('out'))`,
        twoTasks: `parallel(
          function base() { return src('js/*.js').pipe(dest('site'))${noting('based')}; },
          async function theme() {
            ${luckily('based')}
            await pipeline(src('theme/*.js'), dest('site'));
          },
        )`,
        twoPipes: `() => Promise.all(['js', 'theme'].map(async (folder) => {
          const held = each(async (file, next) => next(null, folder === 'js' || (await told('first'), 1) ? file : null));
          await pipeline(src(folder + '/a.js'), held, dest('both')${noting('first')});
        }))`,
      },
      { major, files },
    );
    const { status, problems } = await app.run();
    expect([status, byTask(problems)]).toEqual([
      0,
      {
        sameName:
          'overwritten-file: out/all.js was written from js/a.js, js/b.js, js/c.js and 2 more files, and keeps only the last. Give each file a path of its own, or join them with gulp-concat.',
        theme: like(
          /^overwritten-file: site\/a.js was written by "base" and by "theme", from js\/a.js, theme\/a.js, .*$/,
        ),
        twoPipes: like(/^overwritten-file: both\/a.js was written from js\/a.js, theme\/a.js, .*$/),
      },
    ]);
  });

  test('a path may be written again in a later step, with equal bytes, or on purpose', async () => {
    const app = pipesProject(
      {
        steps: `series(
          parallel(() => src('js/*').pipe(dest('a')), async () => {}),
          parallel(() => src('theme/*').pipe(dest('a')), async () => {}),
        )`,
        awaited: `async () => {
          await pipeline(src('js/*'), dest('b'));
          await pipeline(src('theme/*'), dest('b'));
        }`,
        equal: `parallel(() => src('js/*').pipe(dest('c')), () => src('copy/*').pipe(dest('c')))`,
        equalInOne: `() => src(['js/*', 'copy/*']).pipe(dest('d'))`,
        twice: `() => src('js/*').pipe(dest('e')).pipe(${rewritten}).pipe(dest('e'))`,
        appended: `() => src('js/*').pipe(${renamed('all.js')}).pipe(dest('f', { append: true }))`,
        appendedStreams: `() => src('js/*', { buffer: false }).pipe(${renamed('all.js')}).pipe(dest('g', { append: true }))`,
        firstWins: `() => src(['theme/*', 'js/*']).pipe(dest('h', { overwrite: false }))`,
        inPlace: `series(() => src('js/*').pipe(dest('i')), () => src('i/*').pipe(${rewritten}).pipe(dest('i')))`,
      },
      { major, files },
    );
    expect(await app.run()).toMatchObject({ status: 0, problems: [] });
  });

  test('a task that reads what an unordered task writes is named, whichever came first', async () => {
    const app = pipesProject(
      {
        race: `parallel(
          series(async function tidy() {}, function compile() { return src('js/*.js').pipe(dest('out/js'))${noting('compiled')}; }),
          async function pack() {
            ${luckily('compiled')}
            await pipeline(src('out/js/*.js'), dest('packed'));
          },
        )`,
        stale: `parallel(
          function upload() { return src('old/*.js').pipe(dest('uploaded'))${noting('read')}; },
          async function renew() {
            ${luckily('read')}
            await pipeline(src('js/a.js'), dest('old'));
          },
        )`,
      },
      { major, files: { ...files, 'old/a.js': 'stale' } },
    );
    const { status, problems } = await app.run();
    expect([status, byTask(problems)]).toEqual([
      0,
      {
        pack: 'unordered-read: "pack" read out/js/a.js and 4 more files, which "compile" writes, and nothing orders the two. Put them in a series.',
        upload: like(/^unordered-read: "upload" read old\/a.js, which "renew" writes, .*$/),
      },
    ]);
    expect(problems.find(({ task }) => task === 'pack').line).toBe(app.lineOf(`src('out/js`));
  });

  test('a task may read what another has written, if anything orders them', async () => {
    const app = pipesProject(
      {
        steps: `series(parallel(() => src('js/*').pipe(dest('a')), async () => {}), () => src('a/*').pipe(dest('a2')))`,
        inside: `(done) => series(() => src('js/*').pipe(dest('b')), () => src('b/*').pipe(dest('b2')))(done)`,
        shared: `(done) => {
          const compile = () => src('js/*').pipe(dest('c'));
          const pack = (folder) => () => src('c/*').pipe(dest(folder));
          parallel(series(compile, pack('c2')), series(compile, pack('c3')))(done);
        }`,
        promised: `(done) => {
          let compiled;
          parallel(
            () => (compiled = Promise.all([pipeline(src('js/a.js'), dest('d')), pipeline(src('js/*'), dest('d3'))])),
            () => compiled.then(() => pipeline(src('d/*'), dest('d2'))),
          )(done);
        }`,
        sameInput: `parallel(() => src('js/*').pipe(dest('e')), () => src('js/*').pipe(dest('e2')))`,
      },
      { major, files },
    );
    expect(await app.run()).toMatchObject({ status: 0, problems: [] });
  });

  test('tasks on the command line are unordered, unless --series is given', async () => {
    const app = pipesProject(
      {
        compile: `() => src('js/*').pipe(dest('out'))${noting('compiled')}`,
        pack: `async () => {
          ${luckily('compiled')}
          await pipeline(src('out/*'), dest('packed'));
        }`,
      },
      { major, files },
    );
    expect((await app.run(['compile', 'pack'])).problems).toMatchObject([{ rule: 'unordered-read' }]);
    expect((await app.run(['compile', 'pack', '--series'])).problems).toEqual([]);
  });

  test('a clash is told while a server keeps the build open', async () => {
    const app = pipesProject(
      {
        dev: `parallel(
          function pack() { return src('js/*.js').pipe(${renamed('all.js')}).pipe(dest('out')); },
          function serve(done) {
            watch('js/*.js', async () => {});
            cp.spawn(process.execPath, ['-e', 'process.stdin.resume()']).on('close', done);
          },
        )`,
      },
      { major, files },
    );
    const running = app.start(['dev']);
    await running.printed('[overwritten-file]');
    running.child.kill('SIGTERM');
    expect(occurrences((await running.done).all, 'out/all.js was written')).toBe(1);
  });

  /** Starts a watcher of work/, whose task has this pipe, and waits until it is ready. */
  async function watching(pipe: string) {
    const app = pipesProject(
      {
        dev: `() => watch('work/*.js', function scripts() {
          console.log('round');
          return ${pipe};
        }).on('ready', () => console.log('ready'))`,
      },
      { major, files: { 'work/a.js': 'var a;' } },
    );
    const running = app.start(['dev']);
    await running.printed('ready');
    const rounds = () => occurrences(running.seen.stdout, '] round');
    return { app, running, rounds };
  }
  const stamped = `each((file, next) => next(null, Object.assign(file, { basename: 'all.js', contents: Buffer.from(String(Math.random())), stat: null })))`;

  test('a watcher that keeps setting itself off is named, once', async () => {
    const { app, running, rounds } = await watching(`src('work/a.js').pipe(${stamped}).pipe(dest('work'))`);
    app.write('work/a.js', 'var b;');
    await eventually(() => expect(rounds()).toBeGreaterThan(5));
    expect(running.seen.stdout.match(/^gulpfile.*/gm)).toEqual([
      like(/^gulpfile.js:4: warning: "scripts" writes work\/all.js, which its watcher watches, .* \[watch-loop\]$/),
    ]);
  });

  test('a formatter that sets itself off once for each save gets no word', async () => {
    const format = `each((file, next) => {
      const text = String(file.contents);
      console.log(text.endsWith(';') ? 'sound' : 'formatted', text);
      next(null, text.endsWith(';') ? null : Object.assign(file, { contents: Buffer.from(text + ';'), stat: null }));
    })`;
    const { app, running } = await watching(`src('work/a.js').pipe(${format}).pipe(dest('work'))`);
    for (const name of ['x', 'yy', 'zzz']) {
      app.write('work/a.js', `var ${name}`);
      await running.printed(`sound var ${name};`);
    }
    expect(running.seen.stdout).not.toContain('watch-loop');
  });
});

test.concurrent('a rival that writes only what an earlier step has written already is no race', async () => {
  const app = pipesProject(
    {
      same: `series(
        function first() { return src('js/a.js').pipe(dest('site')); },
        parallel(
          function again() { return src('copy/a.js').pipe(dest('site')); },
          function read() { return src('site/a.js').pipe(dest('out')); },
        ),
      )`,
    },
    { files },
  );
  const { status, problems } = await app.run();
  expect([status, problems, app.exists('out/a.js')]).toEqual([0, [], true]);
});
