import { describe, expect, test } from 'vitest';
import { MAJORS } from '../../support/project';
import { byTask, like, pipesProject, scripts } from './rig';

/** It joins its sources as merge-stream does. The ecosystem suite has the real one. */
const MERGE = `module.exports = (...sources) => {
  const all = new (require('stream').PassThrough)({ objectMode: true });
  let left = sources.length;
  for (const source of sources) {
    source.once('end', () => --left || all.end());
    source.once('error', (error) => all.emit('error', error));
    source.pipe(all, { end: false });
  }
  return all;
};`;
const STAMP = `module.exports = () => new (require('stream').PassThrough)({ objectMode: true });`;
const files = {
  ...scripts(40),
  'vendor/one.js': 'one',
  'node_modules/merge-stream/index.js': MERGE,
  'node_modules/gulp-stamp/index.js': STAMP,
};

describe.concurrent.each(MAJORS)('on gulp %i', (major) => {
  test('a merge that ends with its first source is named, with the files that it lost', async () => {
    const app = pipesProject(
      {
        merged: `() => {
          const merge = require('merge-stream');
          const all = merge(src('vendor/*.js'), src('js/*.js'));
          return all.pipe(each()).pipe(dest('out'));
        }`,
      },
      { major, files },
    );
    const { status, problems } = await app.run();
    const lost = 41 - Object.keys(app.files()).filter((name) => name.startsWith('out/')).length;
    const text = `merge-stream ended with the first of its sources, so ${lost} files never reached it. gulp 5's src and dest end whatever they are piped to. Merge the streams with ordered-read-streams.`;
    const warning = { task: 'merged', line: app.lineOf('const all'), rule: 'lost-files', text };
    expect([status, lost > 0, problems]).toEqual(major === 5 ? [0, true, [warning]] : [0, false, []]);
  });

  test('a stream that has ended in another task is named at its second use', async () => {
    const app = pipesProject(
      {
        plugin: `(done) => {
          const stamp = require('gulp-stamp')();
          series(
            function first() { return src('vendor/*.js').pipe(stamp).pipe(dest('out/one')); },
            function second() { return src('js/*.js').pipe(stamp).pipe(dest('out/two')); },
          )(done);
        }`,
        source: `(done) => {
          const scripts = src('js/*.js').pipe(each());
          series(
            function copy() { return scripts.pipe(dest('out/three')); },
            function again() { return scripts.pipe(dest('out/four')); },
          )(done);
        }`,
      },
      { major, files },
    );
    const { status, problems } = await app.run();
    expect(byTask(problems)).toEqual({
      second:
        'lost-files: gulp-stamp had already ended in "first", so 40 files never reached it. Make a new one for each pipe.',
      again: like(/^lost-files: The source of dest had already ended in "copy", so its 40 files never reached .*$/),
    });
    for (const { task, line } of problems) expect(line).toBe(app.lineOf(`function ${task}`));
    expect([status, app.exists('out/two'), app.exists('out/four')]).toEqual([0, false, false]);
  });

  test('a src that nobody reads is named, whether its task hangs or passes', async () => {
    const app = pipesProject(
      {
        hangs: `(done) => void src('js/*.js').on('end', done)`,
        resumed: `(done) => void src('js/*.js').on('end', done).resume()`,
        passes: `async () => void src('js/*.js')`,
      },
      { major, files },
    );
    const neverEnded = like(/^lost-files: Nothing reads this src, so its files went nowhere and it never ended\. .*$/);
    expect(byTask((await app.run()).problems)).toEqual({
      hangs: neverEnded,
      resumed: neverEnded,
      passes: like(/^lost-files: Nothing reads this src, so its files went nowhere\. .*$/),
    });
  });

  test('files that are dropped on purpose get no word, and nor do sound merges', async () => {
    const app = pipesProject(
      {
        filtered: `() => src('js/*').pipe(each((file, next) => next())).pipe(dest('out/a'))`,
        firstFive: `() => {
          const stop = each(function (file, next) {
            if (file.stem === 'f105') this.push(null);
            else next(null, file);
          });
          return src('js/*').pipe(stop).pipe(dest('out/b'));
        }`,
        firstOnly: `(done) => {
          const first = each(function (file, next) {
            this.end();
            next();
          });
          const files = src('js/*').pipe(each());
          files.pipe(first.on('error', () => {}).on('finish', done));
          files.resume();
        }`,
        unpiped: `() => {
          const [scripts, first] = [src('js/*').pipe(each()), each()];
          scripts.pipe(first).once('data', () => scripts.unpipe(first) && first.end());
          return first.pipe(dest('out/c'));
        }`,
        merged: `() => require('merge-stream')(src('vendor/*').pipe(each()), src('js/*').pipe(each())).pipe(dest('out/d'))`,
        added: `() => src('vendor/*').pipe(src('js/*')).pipe(dest('out/f'))`,
        returned: `() => src('js/*')`,
        listened: `(done) => void src('js/*').on('end', done).on('data', () => {})`,
        either: `() => {
          const [few, all] = [src('vendor/*'), src('js/*')];
          return (process.env.ALL ? all : few).pipe(dest('out/g'));
        }`,
      },
      { major, files },
    );
    expect(await app.run()).toMatchObject({ status: 0, problems: [] });
  });
});

test.concurrent.each(MAJORS)(
  'on gulp %i, the files within earlier stages count among those that a cut loses',
  async (major) => {
    const app = pipesProject(
      {
        early: `() => {
        const last = each();
        src('js/*.js').pipe(dest('first')).pipe(each((file, next) => file.stem === 'f103' ? last.end() : next(null, file))).pipe(last);
        return last.pipe(dest('out'));
      }`,
      },
      { major, files },
    );
    const { problems } = await app.run();
    expect(byTask(problems).early).toMatch(
      /^lost-files: .* was ended before its source was, so at least 37 files never reached it\./,
    );
  },
);
