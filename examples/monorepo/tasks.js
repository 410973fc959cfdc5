// The tasks that all three packages have.
const { readdir, readFile } = require('node:fs/promises');
const { dest, series, src } = require('gulp');
const PluginError = require('plugin-error');

async function lint() {
  for (const name of await readdir('src')) {
    const fileName = `src/${name}`;
    const lines = (await readFile(fileName, 'utf8')).split('\n');
    const lineNumber = lines.findIndex((line) => line.includes('TODO')) + 1;
    if (lineNumber > 0) throw new PluginError('lint', 'A release may hold no TODO', { fileName, lineNumber });
    console.log(`${fileName} is clean`);
  }
}

function copy() {
  return src('src/*.js')
    .on('data', (file) => console.log(`Copying ${file.relative}`))
    .pipe(dest('out'));
}

exports.build = series(copy);
exports.release = series(lint, copy);
