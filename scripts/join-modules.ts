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

const COMPUTED_REQUIRE = /\brequire\(`(\.[^`]*)`\)/g;

const LOADER = `
const folderOf = (path) => require('node:path').join(__dirname, path);
const loaded = new Map();

function load(id) {
  if (loaded.has(id)) return loaded.get(id);
  const exports = {};
  loaded.set(id, exports);
  modules[id](exports);
  return exports;
}

function loadLate(id) {
  if (!loaded.has(id)) loaded.set(id, require('./' + id + '.js'));
  return loaded.get(id);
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
    const linked = source
      .replace(ANY_REQUIRE, (_call, _quote, name: string) => {
        const other = idOf(id, name);
        return `${sources.has(other) ? 'load' : 'loadLate'}("${other}")`;
      })
      .replace(COMPUTED_REQUIRE, (_call, name: string) => `require(\`./${posix.join(posix.dirname(id), name)}\`)`)
      .replaceAll('__dirname', `folderOf("${posix.dirname(id)}")`);
    if (/require\.resolve\(["'`]\./.test(linked)) throw new Error(`${id} would resolve a path from the wrong folder.`);
    const { code } = transformSync(linked, { minifyWhitespace: true, lineLimit: 120, legalComments: 'none' });
    // V8 compiles a function in brackets at once, and so reads it only once.
    return `"${id}": (function (exports) {\n${inAscii(code)}}),`;
  });
  writeFileSync(fileOf(JOINED), `"use strict";\nconst modules = {\n${entries.join('\n')}\n};\n${LOADER}`);
  for (const id of sources.keys())
    writeFileSync(fileOf(id), `module.exports = require("${posix.relative(posix.dirname(id), JOINED)}")("${id}");\n`);
}
