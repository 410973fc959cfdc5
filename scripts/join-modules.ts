// Finding, reading and compiling a file costs Node more than the code in it does. So the modules that every build needs
// are joined into one file, and each leaves a line in its place for the modules that are loaded later.
import { readFileSync, writeFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { transformSync } from 'esbuild';

const JOINED = 'startup';
/** What a plain gulp build asks for. The public entries stay files, since Node reads their exports for `import`. */
const ROOTS = ['hosts/runtime', 'hosts/gulp/locate', 'loggers/default'];
const IMPORT = /^const \w+ = (?:\w+\()?require\("(\.[^"]*)"\)/gm;
const ANY_REQUIRE = /\brequire\((["'])(\.[^"']*)\1\)/g;

const LOADER = `
const { join, sep } = require('node:path');
const loaded = new Map();
function load(id) {
  if (loaded.has(id)) return loaded.get(id);
  const exports = {};
  const folder = id.slice(0, id.lastIndexOf('/') + 1);
  const requireThere = (name) => require(name[0] === '.' ? join(__dirname, folder, name) : name);
  requireThere.cache = require.cache;
  requireThere.resolve = (name, options) => require.resolve(name[0] === '.' ? join(__dirname, folder, name) : name, options);
  loaded.set(id, exports);
  modules[id](exports, requireThere, __dirname + sep + folder.slice(0, -1).replaceAll('/', sep));
  return exports;
}
module.exports = load;
`;

/** One wider character would double the size of the whole text in V8. */
const inAscii = (code: string): string =>
  code.replace(/[^\0-\x7f]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);

export function joinModules(dist: string): void {
  const fileOf = (id: string): string => join(dist, `${id}.js`);
  const sources = new Map<string, string>();

  function idOf(from: string, name: string): string {
    const id = posix.join(posix.dirname(from), name);
    return require.resolve(join(dist, id)) === fileOf(id) ? id : `${id}/index`;
  }

  function add(id: string): void {
    if (sources.has(id)) return;
    const source = readFileSync(fileOf(id), 'utf8');
    sources.set(id, source);
    for (const [, name] of source.matchAll(IMPORT)) add(idOf(id, name as string));
  }

  ROOTS.forEach(add);
  const entries = [...sources].map(([id, source]) => {
    const linked = source.replace(ANY_REQUIRE, (call, _quote, name: string) =>
      sources.has(idOf(id, name)) ? `load("${idOf(id, name)}")` : call,
    );
    const { code } = transformSync(linked, { minifyWhitespace: true, lineLimit: 120, legalComments: 'none' });
    // V8 compiles a function in brackets at once, and so reads it only once.
    return `"${id}": (function (exports, require, __dirname) {\n${inAscii(code)}}),`;
  });
  writeFileSync(fileOf(JOINED), `"use strict";\nconst modules = {\n${entries.join('\n')}\n};\n${LOADER}`);
  for (const id of sources.keys())
    writeFileSync(fileOf(id), `module.exports = require("${posix.relative(posix.dirname(id), JOINED)}")("${id}");\n`);
}
