require('gulp-ant-loggers');

const { spawn } = require('node:child_process');
const { readdir, rm, writeFile } = require('node:fs/promises');
const { Transform } = require('node:stream');
const { dest, parallel, series, src } = require('gulp');
const PluginError = require('plugin-error');

/** A small plugin: calls `work` for each file. */
function each(work) {
  return new Transform({
    objectMode: true,
    transform: (file, _encoding, done) => work(file).then(() => done(null, file), done),
  });
}

function lineOfTodo(file) {
  return (
    String(file.contents)
      .split('\n')
      .findIndex((line) => line.includes('TODO')) + 1
  );
}

async function clean() {
  console.log('Deleting out');
  await rm('out', { recursive: true, force: true });
}

function styles() {
  const minify = each(async (file) => {
    const before = file.contents.length;
    file.contents = Buffer.from(String(file.contents).replace(/\/\*.*?\*\/|\n\s*/gs, ''));
    console.log(`${file.relative}: ${before} → ${file.contents.length} bytes`);
  });
  return src('src/styles/*.css').pipe(minify).pipe(dest('out'));
}

function scripts() {
  const report = each(async (file) => {
    if (lineOfTodo(file)) console.warn(`${file.relative}:${lineOfTodo(file)}: a TODO is left`);
    else console.log(`${file.relative} is fine`);
  });
  return src('src/scripts/*.js').pipe(report).pipe(dest('out'));
}

function smoke() {
  return spawn(process.execPath, ['out/menu.js'], { stdio: 'inherit' });
}

async function manifest() {
  const files = await readdir('out');
  await writeFile('out/manifest.json', JSON.stringify(files));
  console.log(`${files.length} files listed`);
}

/** Fails, so that there is a failure to look at. */
function lint() {
  const refuseTodos = each(async (file) => {
    console.log(`Checking ${file.relative}`);
    const place = { fileName: `src/scripts/${file.relative}`, lineNumber: lineOfTodo(file) };
    if (place.lineNumber) throw new PluginError('no-todo', 'A release must not hold a TODO', place);
  });
  return src('src/scripts/*.js').pipe(refuseTodos);
}

exports.clean = clean;
exports.build = series(clean, parallel(styles, scripts), parallel(smoke, manifest));
exports.release = series(clean, parallel(styles, scripts), parallel(smoke, manifest), lint);
