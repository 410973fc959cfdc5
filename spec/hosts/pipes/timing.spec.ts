import { describe, expect, test } from 'vitest';
import { MAJORS } from '../../support/project';
import { pipesProject, scripts } from './rig';

const MEASURED = ['--listener', 'json'];

// `block` notes what the work has really cost, so that a busy machine moves both sides of a comparison.
const COSTS = `const spent = {};
process.on('exit', () => require('fs').writeFileSync('spent.json', JSON.stringify(spent)));
module.exports = function block(name, ms) {
  const start = performance.now();
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
  spent[name] = (spent[name] ?? 0) + performance.now() - start;
};`;

// Like gulp-typescript, it compiles when it is ended.
const COMPILER = `module.exports = () => new (class extends require('stream').Duplex {
  files = [];
  _read() {}
  _write(file, _, next) { this.files.push(file); next(); }
  end() {
    require('../../block')('compiler', 400);
    for (const file of [...this.files, null]) this.push(file);
    return super.end();
  }
})({ objectMode: true });`;

const files = { ...scripts(40), 'block.js': COSTS, 'node_modules/gulp-compiler/index.js': COMPILER };

describe.each(MAJORS)('on gulp %i', (major) => {
  test('src, dest and a plugin without a transform have the time of their own work, and none of the others', async () => {
    const app = pipesProject(
      {
        t: `() => src('js/*', { since: () => void require('./block')('src', 8) })
          .pipe(each((file, next) => { require('./block')('own', 6); next(null, file); }))
          .pipe(require('gulp-compiler')())
          .pipe(dest(() => (require('./block')('dest', 12), 'out')))`,
      },
      { major, files },
    );
    const { pipes } = await app.run(MEASURED);
    const spent = JSON.parse(app.read('spent.json'));
    const times = pipes[0].stages.map(({ time }) => time);
    for (const [index, name] of ['src', 'own', 'compiler', 'dest'].entries())
      expect(times[index], name).toBeGreaterThanOrEqual(spent[name] - 0.01);
    const records = app
      .read('log.jsonl')
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    const [start, end] = records.filter(({ event }) => /^task/.test(event)).map(({ time }) => time);
    expect(times.reduce((sum, time) => sum + time)).toBeLessThanOrEqual(end - start + 5);
  });

  test('the stage at which a pipe failed or stalled is marked, and no other', async () => {
    const app = pipesProject(
      {
        fails: `() => pipeline(src('js/*'), each(), each((file, next) => next(new Error('no'))), dest('out'))`,
        stalls: `() => src('js/*').pipe(each(() => {})).pipe(each()).pipe(dest('out'))`,
      },
      { major, files },
    );
    const fates = async (task: string) =>
      (await app.run([task, ...MEASURED])).pipes[0].stages.map(({ fate }) => fate ?? '');
    expect(await fates('fails')).toEqual(['', '', 'failed', '']);
    expect(await fates('stalls')).toEqual(['', 'stalled', '', '']);
  });

  /** With `SLOW`, reading node_modules takes over a second. */
  const SLOW_DISK = `const { readdir } = fs;
    if (process.env.SLOW) fs.readdir = (path, ...rest) => {
      if (/node_modules.p1\\d$/.test(path)) require('../block')('disk', 110);
      return readdir(path, ...rest);
    };`;

  async function walk(source: string, matches: string[], env = {}) {
    const packages = Array.from({ length: 150 }, (_, index) => `node_modules/p${index}/index.js`);
    const site = Object.fromEntries([...packages, ...matches].map((name) => [`site/${name}`, '']));
    const app = pipesProject(
      { t: `() => ${source}.pipe(dest('out'))` },
      { major, files: { ...files, ...site, 'site/disk.js': `const fs = require('fs'); ${SLOW_DISK}` } },
    );
    const flags = ['--listener', './finish.js', '--listener', 'summary'];
    const { stdout } = await app.node(['-r', './site/disk.js', 'node_modules/gulp/bin/gulp.js', ...flags], { env });
    const [source0] = app.finish().pipes[0].stages;
    return { stdout, walk: source0.walk, written: Object.keys(app.files()).filter((name) => name.startsWith('out/')) };
  }

  const SLOW = { SLOW: '1' };
  const THEME = ['theme/a.php', 'theme/parts/b.php'];

  test('a slow glob that walked too far gets the cure for this gulp, which ends the walk and keeps the files', async () => {
    const before = await walk(`src('**/*.php', { cwd: 'site' })`, THEME, SLOW);
    expect(before.stdout).toContain('walked 154 folders, mostly in site/node_modules');
    const [advice, cured] =
      major === 4
        ? [`Hint: Add '!node_modules/**' after`, `src(['**/*.php', '!node_modules/**'], { cwd: 'site' })`]
        : [
            'Start the glob in theme, and set the option `base`',
            `src('theme/**/*.php', { cwd: 'site', base: 'site' })`,
          ];
    expect(before.stdout).toContain(advice);
    const after = await walk(cured, THEME, SLOW);
    expect([after.walk, after.written, before.written.length]).toEqual([undefined, before.written, 2]);
  });

  test('the cure leaves out no match, and says so where it would', async () => {
    const matches = [...THEME, 'index.php', 'lib/c.php', 'node_modules/p3/d.php'];
    const { advice } = (await walk(`src('**/*.php', { cwd: 'site' })`, matches, SLOW)).walk;
    expect(advice).toContain('If the files that it took from node_modules are not wanted, ');
    expect(advice).toContain(
      major === 4
        ? `add '!node_modules/**'`
        : 'start a glob in each of lib and theme, name the files of the top folder',
    );
  });

  test('with `since` there is no cure, as a folder may hold files that are only too old', async () => {
    const found = await walk(`src('site/**/*.{php,js}', { since: Date.now() + 1e6 })`, THEME, SLOW);
    expect(found.walk).toEqual({ folders: 154, mostlyIn: 'site/node_modules' });
  });

  test('a glob that needs the folders that it reads is left alone', async () => {
    expect((await walk(`src('site/**/*.js')`, THEME, SLOW)).walk).toBeUndefined();
  });
});

test('a plugin that calls back first and works later has bounds that hold its work', async () => {
  const app = pipesProject(
    {
      t: `() => {
        const source = new PassThrough({ objectMode: true });
        const later = function (file, next) {
          next();
          setTimeout(() => { require('./block')('later', 100); this.push(file); source.end(); }, 100);
        };
        src('js/f100.js').on('data', (file) => source.write(file));
        return source.pipe(each(later)).pipe(dest('out'));
      }`,
    },
    { files },
  );
  const { pipes } = await app.run(MEASURED);
  const stage = pipes.map(({ stages }) => stages).find((each) => each.length === 3)[1];
  expect(stage.bounds.least).toBeGreaterThanOrEqual(99);
  expect(stage.bounds.most).toBeGreaterThanOrEqual(198);
});
