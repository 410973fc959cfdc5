import { testCures, testLookAlikes } from './rig';

const CHECK_IT = 'Check the spelling of the variable or property that holds it, and that it is set by now.';
const DESTROYED =
  'The stream at this line was destroyed while it had js/f20.js, without an error. To drop a file, call back without it; to fail, call back with an error.';
const BYTES = 'The stream at this line takes bytes, and was given files.';

testCures({
  'a stage that is left out with undefined': {
    gulpfile: `
      exports.default = () => src('js/*.js')
        .pipe(process.env.MINIFY && each((file, next) => next(null, file))) // here
        .pipe(dest('out'));`,
    hint: '.pipe() was given undefined, and not a stream. To leave a stage out, pipe through `new PassThrough({ objectMode: true })`.',
    edit: [/&& (each.*)\) \/\/ here/, '? $1 : new PassThrough({ objectMode: true }))'],
    writes: 'out/f49.js',
  },
  'an ES module in a pipe': {
    gulpfile: `
      const plugin = { default: () => new PassThrough({ objectMode: true }) };
      exports.default = () => src('js/*.js')
        .pipe(plugin) // here
        .pipe(dest('out'));`,
    hint: '.pipe() was given a module. Call its default export, as in .pipe(plugin.default()).',
    edit: ['.pipe(plugin)', '.pipe(plugin.default())'],
    writes: 'out/f49.js',
  },
  'a promise in a pipe': {
    gulpfile: `
      exports.default = () => src('js/*.js')
        .pipe(fs.promises.rm('out', { force: true })) // here
        .pipe(dest('out'));`,
    hint: '.pipe() was given a promise, and not a stream. Use a gulp plugin in its place, or do that work outside the pipe.',
    edit: [/.*here/, ''],
  },
  'a stream that is destroyed in pipeline()': {
    gulpfile: `
      exports.default = () => pipeline(
        src('js/*.js'),
        each(function (file, next) { if (file.stem === 'f20') this.destroy(); else next(null, file); }), // here
        each((file, next) => next(null, file)),
        dest('out'));`,
    hint: DESTROYED,
    edit: ['this.destroy()', 'next()'],
    writes: 'out/f49.js',
  },
  'a stream that is destroyed in a chain of pipe()': {
    gulpfile: `
      exports.default = () => src('js/*.js')
        .pipe(each(function (file, next) { if (file.stem === 'f20') this.destroy(); else next(null, file); })) // here
        .pipe(dest('out'));`,
    hint: DESTROYED,
    edit: ['this.destroy()', 'next()'],
    writes: 'out/f49.js',
  },
  'a source that is returned after it has been piped on': {
    majors: [5],
    gulpfile: `
      exports.default = series(async function tidy() {},
        function pages() { // here
          const files = src('js/*.js');
          files.pipe(dest('out'));
          return files;
        });`,
    hint: '"pages" returned a stream that it had piped on already. Return what .pipe() returns.',
    edit: [/files.pipe(.*)\s+return files;/, 'return files.pipe$1'],
    writes: 'out/f49.js',
  },
  'a source that feeds two streams': {
    majors: [5],
    gulpfile: `
      exports.default = () => {
        const files = src('js/*.js'); // here
        return Promise.all([pipeline(files, dest('one')), pipeline(files, dest('two'))]);
      };`,
    hint: 'On gulp 5, this stream can feed only one other. Call src() once for each, or pipe it to `new PassThrough({ objectMode: true })` and branch from that.',
    edit: ["src('js/*.js')", "src('js/*.js').pipe(new PassThrough({ objectMode: true }))"],
    writes: 'two/f49.js',
  },
  "Node's gzip in place of a plugin": {
    gulpfile: `
      const zlib = require('node:zlib');
      exports.default = () => src('js/*.js')
        .pipe(zlib.createGzip()) // here
        .pipe(dest('out'));`,
    hint: `${BYTES} Use a gulp plugin or dest() in its place, or work on each file's contents in a Transform.`,
    edit: [
      'zlib.createGzip()',
      'each((file, next) => next(null, Object.assign(file, { contents: zlib.gzipSync(file.contents) })))',
    ],
    writes: 'out/f49.js',
  },
  "Node's file stream in place of dest, after a plugin": {
    gulpfile: `
      exports.default = () => src('js/*.js')
        .pipe(each((file, next) => next(null, file)))
        .pipe(fs.createWriteStream('all.js')); // here`,
    hint: `${BYTES} Use a gulp plugin or dest() in its place, or work on each file's contents in a Transform.`,
    edit: ["fs.createWriteStream('all.js')", "dest('out')"],
    writes: 'out/f49.js',
  },
  'a stream that calls back twice': {
    gulpfile: `
      exports.default = () => pipeline(src('js/*.js'), each(function (file, next) {
        next(null, file);
        next(null, Object.assign(file.clone(), { extname: '.txt' })); // here
      }), dest('out'));`,
    hint: 'A stream called back twice for one file. Call back once on each path, and give further files with this.push().',
    edit: ['next(null, file)', 'this.push(file)'],
    writes: 'out/f49.txt',
  },
  'then() on a stream': {
    gulpfile: `
      exports.default = () => src('js/*.js').pipe(dest('out'))
        .then(() => console.log('copied')); // here`,
    hint: 'A stream is no promise. Join the streams with pipeline() from node:stream/promises, which gives one.',
    edit: ["src('js/*.js').pipe(dest('out'))", "pipeline(src('js/*.js'), dest('out'))"],
    writes: 'out/f49.js',
  },

  'a file in the wrong letter case': {
    gulpfile: `
      exports.default = async () => {
        await pipeline(src('js/f11.js'), dest('out'));
        await pipeline(src(['js/f10.js', 'vendor/One.js']), dest('out')); // here
      };`,
    hint: 'There is no vendor/One.js. Did you mean vendor/one.js?',
    edit: ['One', 'one'],
  },
  'a file in a misspelt folder': {
    gulpfile: `
      exports.default = () => src('vendors/one.js').pipe(dest('out')); // here`,
    hint: 'There is no vendors/one.js. Did you mean vendor/one.js?',
    edit: ['vendors', 'vendor'],
  },
  'a file that many others resemble': {
    gulpfile: `
      exports.default = () => src('js/f50.js').pipe(dest('out')); // here`,
    hint: 'There is no js/f50.js. Correct the path, or make the file in an earlier step of a series().',
    edit: [/= (\(\) => src.*);/, "= series(async () => fs.writeFileSync('js/f50.js', ''), $1);"],
  },
  'undefined as a glob': {
    gulpfile: `
      const paths = { scripts: 'js/*.js' };
      exports.default = () => src(paths.script).pipe(dest('out')); // here`,
    hint: `src() was given undefined. ${CHECK_IT}`,
    edit: ['paths.script', 'paths.scripts'],
  },
  'undefined among globs': {
    gulpfile: `
      const paths = { scripts: 'js/*.js' };
      exports.default = () => src(['vendor/*.js', paths.script, '!js/f10.js']).pipe(dest('out')); // here`,
    hint: `src() was given a list in which a glob is undefined or empty. ${CHECK_IT}`,
    edit: ['paths.script', 'paths.scripts'],
  },
  'an empty list of globs': {
    gulpfile: `
      exports.default = (done) => {
        const changed = [];
        return src(changed).pipe(dest('out')); // here
      };`,
    hint: 'src() was given no glob. Where a list may be empty, return from the task before src() is called.',
    edit: ['return src', 'if (changed.length === 0) return done(); return src'],
  },
  'globs that only leave files out': {
    gulpfile: `
      exports.default = () => src(['!js/f10.js']).pipe(dest('out')); // here`,
    hint: "Each of these globs begins with `!`, and so only leaves files out. Put one first that finds files, such as '**/*'.",
    edit: ["['!", "['js/**/*', '!"],
    writes: 'out/f49.js',
  },
  'undefined as a glob to watch': {
    gulpfile: `
      const paths = { scripts: 'js/*.js' };
      exports.default = async () => watch(paths.script, async () => {}).close(); // here`,
    hint: `watch() was given a glob that is no string. ${CHECK_IT}`,
    edit: ['paths.script', 'paths.scripts'],
  },
  'undefined as a folder': {
    gulpfile: `
      const paths = { out: 'out' };
      exports.default = () => src('js/*.js')
        .pipe(dest(paths.dist)); // here`,
    hint: `dest() was given no folder. ${CHECK_IT}`,
    edit: ['paths.dist', 'paths.out'],
  },
  'a function that gives no folder': {
    gulpfile: `
      exports.default = () => src('js/*.js')
        .pipe(dest((file) => { 'out'; })); // here`,
    hint: 'The function that was given to dest() returned no folder for a file. Return one on every path.',
    edit: ["{ 'out'; }", "'out'"],
  },
  'a file as the folder of dest': {
    gulpfile: `
      exports.default = () => src('js/f10.js')
        .pipe(dest('vendor/one.js')); // here`,
    hint: 'dest() needs a folder, and vendor/one.js is a file. Give it the folder, and name the file with gulp-rename or gulp-concat.',
    edit: ["'vendor/one.js'", "'vendor'"],
    writes: 'vendor/f10.js',
  },
});

testLookAlikes({
  "an `on` that is missing from the user's own variable": [
    "exports.default = async () => { const dest = {}; dest.on('end', () => {}); };",
    'dest.on is not a function',
  ],
  'an `on` that is read from undefined outside pipe()': [
    `exports.default = async () => {
      try { src('js/*.js').pipe(undefined); } catch {}
      process.server.on('close', () => {});
    };`,
    "(reading 'on')",
  ],
  "a service's refusal to stream": [
    "exports.default = async () => { await pipeline(src('js/*.js'), dest('out')); throw new Error('Streaming not supported'); };",
    'Streaming not supported',
  ],
  'a download that closes early': [
    'exports.default = () => pipeline(new PassThrough().destroy(), new PassThrough());',
    'Premature close',
  ],
  'an isNull that is missing from something that is no file': [
    "exports.default = async () => { const file = 'a.js'; file.isNull(); };",
    'file.isNull is not a function',
  ],
  'a folder that the task itself cannot make': [
    "exports.default = async () => fs.mkdirSync('vendor/one.js');",
    'EEXIST',
  ],
  'a glob that is an object': ["exports.default = () => src({ glob: 'js/*.js' });", 'Invalid glob argument'],
});
