import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../support/project';
import { byTask, like, pipesProject, scripts } from './rig';

const OLD = 'node_modules/locked/node_modules/streamx';

// Every package then gets the old version, as from a lock file that holds it.
const LOCK = `const Module = require('module');
const resolve = Module._resolveFilename;
Module._resolveFilename = (name, ...rest) => resolve(name === 'streamx' ? __dirname + '/${OLD}' : name, ...rest);`;

function withOldStreamx(tasks) {
  const app = pipesProject(tasks, { files: { ...scripts(3), 'lock.js': LOCK } });
  cpSync(join(ROOT, 'node_modules/streamx-old'), app.path(OLD), { recursive: true });
  for (const name of ['fast-fifo', 'queue-tick']) app.link(name, join(ROOT, 'node_modules', name));
  const run = (args, env = {}) => app.node(['-r', './lock.js', 'node_modules/gulp/bin/gulp.js', ...args], { env });
  return { ...app, run };
}

test('with a streamx from before gulp 5, a pipe has its stages and its checks', async () => {
  const app = withOldStreamx({
    copy: `() => src('js/*').pipe(require('gulp-demo')()).pipe(dest('out'))`,
    hasty: `series(
      async function start() { src('js/*').pipe(each((file, next) => told('go').then(() => next(null, file)))).pipe(dest('late')); },
      async function upload() { fs.writeFileSync('go', ''); },
    )`,
  });
  const { status } = await app.run(['--listener', 'json', '--listener', './finish.js']);
  const { pipes, problems } = app.finish();
  const rows = pipes
    .filter(({ task }) => task === 'copy')
    .map(({ stages }) => stages.map(({ name, filesOut, time }) => `${name} ${filesOut} ${typeof time}`));
  expect(rows).toEqual([['src 3 number', 'gulp-demo 3 number', 'dest 3 number']]);
  expect(byTask(problems)).toEqual({ start: like(/^unreturned-stream: /) });
  expect([status, app.exists('out/f102.js')]).toEqual([0, true]);
});

test('a stream of that version has the fields that it has under plain gulp', async () => {
  const app = withOldStreamx({
    fields: `async () => {
      const stream = make.streamx();
      const field = Object.getOwnPropertyDescriptor(stream, '_duplexState');
      fs.writeFileSync('fields.json', JSON.stringify([Object.hasOwn(streamx.Stream.prototype, 'on'), Object.keys(stream), field]));
    }`,
  });
  await app.run(['fields'], { PLAIN: '1' });
  const plain = app.read('fields.json');
  await app.run(['fields']);
  expect(app.read('fields.json')).toBe(plain);
  expect(JSON.parse(plain)[0]).toBe(true);
});
