import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { adviseOnUnused } from '../../lib/hosts/gulp/cures/unused';
import { gruntProject } from '../support/grunt';
import { MAJORS, project } from '../support/project';

const SLOW = 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 150);';
const PACKAGES = {
  'node_modules/sass/index.js': `${SLOW} module.exports = () => {};`,
  'node_modules/browser-sync/index.js': `${SLOW} exports.create = () => ({ init() {}, reload() {} });`,
};
const HINT = 'Hint: No task of this run uses browser-sync. Load it only when "serve" or "reload" needs it.';

const gulpfileWith = (more = '') => `require('gulp-ant-loggers');
const { series, watch } = require('gulp');
const sass = require('sass');
const browserSync = require('browser-sync').create();

async function styles() {
  sass();
}

async function serve() {
  browserSync.init();
}

const reload = async () => browserSync.reload();

exports.build = series(styles);
exports.dev = series(styles, serve, reload);
${more}`;

const siteWith = (more = '', options = {}, files = {}) =>
  project(undefined, { ...options, files: { ...PACKAGES, ...files, 'gulpfile.js': gulpfileWith(more) } });
const hintsIn = ({ all }) => all.match(/Hint: .*/g) ?? [];
const SUMMARY = '--listener=summary';

describe.each(MAJORS)('on gulp %i', (major) => {
  test('a slow package gets a hint only in a run that does not use it', async () => {
    const app = siteWith('', { major });
    expect(hintsIn(await app.gulp(['build', SUMMARY]))).toEqual([HINT]);
    expect(hintsIn(await app.gulp(['dev', SUMMARY]))).toEqual([]);
  });
});

test('the hint is in the HTML report, and in a replay of the event log', async () => {
  const app = siteWith();
  await app.gulp(['build', '--listener=html', '--listener=json']);
  expect(app.read('log.html').replaceAll('&quot;', '"')).toContain(HINT);
  expect(hintsIn(await app.gulpAnt(['--replay', 'log.jsonl', SUMMARY]))).toEqual([HINT]);
});

test('a build that fails gets no hint, since its later tasks might have used the package', async () => {
  const app = siteWith(`exports.broken = series(styles, () => Promise.reject(new Error('no')), serve);`);
  const result = await app.gulp(['broken', SUMMARY]);
  expect(result.all).toMatch(/ms +\d+% +browser-sync/);
  expect(hintsIn(result)).toEqual([]);
});

test('a package that another one loads too gets no hint, since nothing would be saved', async () => {
  const app = siteWith(`require('preview');`, {}, { 'node_modules/preview/index.js': `require('browser-sync');` });
  const result = await app.gulp(['build', SUMMARY]);
  expect(result.all).toMatch(/ms +\d+% +browser-sync/);
  expect(hintsIn(result)).toEqual([]);
});

test('under Grunt, a slow plugin gets a hint if none of its tasks has run', async () => {
  const plugin = (name: string) => ({
    [`node_modules/grunt-${name}/package.json`]: `{ "name": "grunt-${name}" }`,
    [`node_modules/grunt-${name}/tasks/${name}.js`]: `${SLOW}
      module.exports = (grunt) => grunt.registerMultiTask('${name}', () => {});`,
  });
  const app = gruntProject(
    `grunt.initConfig({ sass: { site: {} } });
    grunt.loadNpmTasks('grunt-sass');
    grunt.loadNpmTasks('grunt-imagemin');`,
    { ...plugin('sass'), ...plugin('imagemin') },
  );
  expect(hintsIn(await app.grunt(['sass', SUMMARY]))).toEqual([
    'Hint: No task of this run is from grunt-imagemin. Load it only when "imagemin" is to run, as jit-grunt does.',
  ]);
});

describe('after a run of "build"', () => {
  const LOAD = `const sync = require('browser-sync');`;
  const SERVE = 'function serve() { sync(); }';

  function adviceFor(text: string | Buffer, line?: number) {
    const file = join(project().dir, 'tasks.js');
    writeFileSync(file, text);
    return adviseOnUnused('browser-sync', [{ kind: 'task', id: 1, name: 'build', line }], file);
  }

  test.for([
    ['a declared function', `${LOAD}\n${SERVE}\nmodule.exports = { serve, build };`],
    ['an exported arrow', `${LOAD}\nexports.serve = () => sync();\nexports.build = () => {};`],
    ['gulp.task', `${LOAD}\ngulp.task('serve', function () {\n  sync();\n});\ngulp.task('dev', gulp.series('serve'));`],
    ['one `var` for all', `var gulp = require('gulp'),\n    sync = require('browser-sync');\n${SERVE}`],
    ['a destructured package', `const { create: sync, has } = require('browser-sync');\n${SERVE}`],
    ['a package given to another', `const sync = require('wrap')(require('browser-sync'));\n${SERVE}`],
    ['an import', `import * as sync from "browser-sync";\nexport ${SERVE}\nexport default series(serve);`],
    ['its name in strings, keys and comments', `${LOAD}\n${SERVE}\nrun({ sync: 'sync/*' }, fs.sync); // sync`],
    ['quotes and brackets in a pattern', `${LOAD}\n${SERVE}\nconst build = () => replace(/['(]/g, \`\${a}(\`);`],
    ['CRLF and a BOM', `\ufeff${LOAD}\r\n${SERVE}\r\n`],
    ['UTF-16', Buffer.from(`\ufeff${LOAD}\n${SERVE}\n`, 'utf16le')],
  ])('the hint names the function, with %s', ([, text]) => {
    expect(adviceFor(text)).toBe('No task of this run uses browser-sync. Load it only when "serve" needs it.');
  });

  test.for([
    ['the task names it', `${LOAD}\n${SERVE}\nfunction build() { return sync.stream(); }`],
    ['the task is another name for its user', `${LOAD}\n${SERVE}\nexports.build = serve;`],
    ['the task calls its user', `${LOAD}\n${SERVE}\nconst step = () => serve();\nfunction build() { step(); }`],
    ['the task calls an export', `${LOAD}\nexports.serve = () => sync();\nexports.build = () => exports.serve();`],
    ['the task picks an export', `${LOAD}\nexports.serve = () => sync();\nexports.build = () => exports[name]();`],
    ['the task names it in a template', `${LOAD}\n${SERVE}\nconst build = () => \`\${sync.port}\`;`],
    ['the task spreads it', `${LOAD}\n${SERVE}\nconst build = () => ({ ...sync });`],
    ['the task has it in a condition', `${LOAD}\n${SERVE}\nconst build = () => (on ? sync : none);`],
    ['it is used as the file loads', `${LOAD}\n${SERVE}\nconst server = sync.create();`],
    ['it is used in its own statement', `const sync = require('browser-sync'), server = sync.create();\n${SERVE}`],
    ['its user is called as the file loads', `${LOAD}\n${SERVE}\nif (dev) serve();`],
    ['its user is called where it stands', `${LOAD}\nconst server = function () { return sync(); }();`],
    ['another statement shares the line', `${LOAD}\n${SERVE} serve();`],
    ['its user makes tasks', `${LOAD}\nconst make = () => () => sync();\nexports.other = series(make());`],
    ['it is handed to others', `${LOAD}\n${SERVE}\nmodule.exports = { sync };`],
    ['it is also loaded for its effects', `${LOAD}\nrequire('browser-sync/setup');\n${SERVE}`],
    ['no function names it', LOAD],
    ['the brackets do not add up', `${LOAD}\n${SERVE}\nfunction build() { return /\\(/; }`],
  ])('there is no hint if %s', ([, text]) => {
    expect(adviceFor(text)).toBeUndefined();
  });

  test('a task is known by its line, whatever its name', () => {
    expect(adviceFor(`${LOAD}\n${SERVE}\n`, 2)).toBeUndefined();
  });
});
