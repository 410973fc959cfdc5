// Finding, reading and compiling a file costs Node more than the code in it does, and a task may remove node_modules.
// So the modules that every build needs are joined into startup.js. All others go into later.txt, which is read at
// once and compiled a module at a time. Each leaves a line in its place.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { buildSync, transformSync } from 'esbuild';

/** What a plain gulp build asks for. */
const ROOTS = ['hosts/runtime', 'hosts/gulp/locate', 'loggers/default'];
/** These stay files: Node reads the public entries' exports for `import`, and starts the programs by their paths. */
const KEPT = /^(?:api|index|grunt|register|supported|cli\/main|.*\/send|.*-program)$/;
const IMPORT = /^(?:const|var) \w+ = (?:\w+\()?require\("(\.[^"]*)"\)/gm;
const ANY_REQUIRE = /\brequire\((["'])(\.[^"']*)\1\)/g;
const COMPUTED_REQUIRE = /\brequire\(`(\.[^`]*)`\)/g;
const RESOLVE = /\brequire\.resolve\(["'](\.[^"']*)["']\)/g;
const SCOPE = ['exports', 'require', 'module', '__load', '__folderOf'];

const LOADER = `
const __folderOf = (path) => require('node:path').join(__dirname, path);
const later = require('node:fs').readFileSync(__folderOf('later.txt'));
const loaded = new Map();

function compile(id) {
  const filename = __folderOf(id + '.js');
  return require('node:vm').compileFunction(later.toString('utf8', ...places[id]), ${JSON.stringify(SCOPE)}, { filename });
}

function __load(id) {
  if (loaded.has(id)) return loaded.get(id);
  const exports = {};
  loaded.set(id, exports);
  try {
    (modules[id] ?? compile(id))(exports, require, module, __load, __folderOf);
  } catch (error) {
    loaded.delete(id);
    throw error;
  }
  return exports;
}

module.exports = __load;
`;

/** One wider character would double the size of the whole text in V8. */
const inAscii = (code: string): string =>
  code.replace(/[^\0-\x7f]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** A module's own functions and classes keep their names, for stacks. */
const shortened = (code: string): string =>
  transformSync(code, { minify: true, lineLimit: 120, legalComments: 'none' }).code;

/** The relay runs after the build's process has ended, when no file of ours need be left. */
function inlineRelay(dist: string): void {
  const entryPoints = [join(dist, 'children/relay-program.js')];
  const { outputFiles } = buildSync({ entryPoints, bundle: true, minify: true, platform: 'node', write: false });
  const source = JSON.stringify(outputFiles[0]?.text);
  writeFileSync(join(dist, 'children/relay-source.js'), `exports.RELAY_SOURCE = ${source};\n`);
}

/** Returns the code of each module in later.txt. */
export function joinModules(dist: string, { roots = ROOTS, shorten = shortened } = {}): Map<string, string> {
  inlineRelay(dist);
  const fileOf = (id: string): string => join(dist, `${id}.js`);
  const ids = readdirSync(dist, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.js'))
    .map((name) => name.slice(0, -3).replaceAll('\\', '/'))
    .filter((id) => !KEPT.test(id))
    .sort();
  const sources = new Map(ids.map((id) => [id, readFileSync(fileOf(id), 'utf8')]));

  function idOf(from: string, name: string): string {
    const path = posix.join(posix.dirname(from), name);
    const id = [path, `${path}/index`].find((each) => sources.has(each));
    if (!id) throw new Error(`${from} requires ${name}, which is not among the joined modules.`);
    return id;
  }

  function link(id: string): string {
    return (sources.get(id) as string)
      .replace(ANY_REQUIRE, (_call, _quote, name: string) => `__load("${idOf(id, name)}")`)
      .replace(RESOLVE, (_call, name: string) => `__folderOf("${posix.join(posix.dirname(id), name)}.js")`)
      .replace(COMPUTED_REQUIRE, (_call, name: string) => `__load(\`${posix.join(posix.dirname(id), name)}\`)`)
      .replaceAll('__dirname', `__folderOf("${posix.dirname(id)}")`);
  }

  const first = new Set(roots);
  for (const id of first)
    for (const [, name] of sources.get(id)?.matchAll(IMPORT) ?? []) first.add(idOf(id, name as string));
  const entries = [...first].map((id) => {
    // V8 compiles a function in brackets at once, and so reads it only once.
    return `"${id}": (function (exports) {\n${inAscii(shorten(link(id)))}}),`;
  });

  const later: Buffer[] = [];
  const places: Record<string, [start: number, end: number]> = {};
  let length = 0;
  for (const id of ids.filter((each) => !first.has(each))) {
    const text = Buffer.from(shorten(link(id)));
    later.push(text);
    places[id] = [length, (length += text.length)];
  }

  writeFileSync(join(dist, 'later.txt'), Buffer.concat(later));
  const tables = `const modules = {\n${entries.join('\n')}\n};\nconst places = ${JSON.stringify(places)};`;
  writeFileSync(fileOf('startup'), `"use strict";\n${tables}\n${LOADER}`);
  for (const id of ids)
    writeFileSync(
      fileOf(id),
      `module.exports = require("${posix.relative(posix.dirname(id), 'startup')}")("${id}");\n`,
    );
  // Every build goes through these two, so they are spared that line's file.
  for (const id of ['api', 'supported']) {
    const direct = (call: string, _quote: string, name: string): string =>
      sources.has(posix.normalize(name)) ? `require("./startup")("${posix.normalize(name)}")` : call;
    writeFileSync(fileOf(id), readFileSync(fileOf(id), 'utf8').replace(ANY_REQUIRE, direct));
  }
  return new Map(Object.keys(places).map((id) => [id, link(id)]));
}
