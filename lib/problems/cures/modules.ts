// Errors in loading a package.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { types } from 'node:util';
import { codeOf, nearest } from '../../events/errors';
import { existsSync } from '../../system/fs';
import { packageOf } from '../../system/package-files';
import { fieldsOf } from '../forms';
import { findInCode, type Found, inQuotes, literally } from './code';
import { type Advice, type Cure, stackIn, type Symptoms, thrownAt } from './cure';
import { brings, howToInstall, installed, listedBy, packageIn } from './packages';

const NAME = inQuotes('([^\'"`\\n]+)');
const REQUIRE = `\\brequire\\(\\s*${NAME}\\s*\\)`;
const MOST_NAMES = 3;

/** The lines of a file that load something. */
function importsIn(file: string): Found[] {
  return findInCode(file, `\\b(?:require\\s*\\(|import\\s*\\(?|from)\\s*${NAME}`);
}

function notInstalled({ thrown, project }: Symptoms, request: string, importer: string): Advice | undefined {
  const { requireStack } = fieldsOf(thrown);
  const files = Array.isArray(requireStack) ? (requireStack as string[]) : [importer];
  const [name, first] = [packageIn(request), files[0]];
  if (!/MODULE_NOT_FOUND$/.test(codeOf(thrown) ?? '') || !name || !first || installed(name, dirname(first)))
    return undefined;
  const asker = packageOf(first);
  const file = files.find((each) => !packageOf(each)) ?? project.buildFile;
  const place = importsIn(file).find(({ word }) => packageIn(word) === (asker?.name ?? name));
  const listed = listedBy(dirname(file));
  const advice = howToInstall(name, dirname(file));
  if (listed.includes(name)) return { ...place, text: advice };
  if (asker) {
    const isPeer = listedBy(asker.folder, ['peerDependencies']).includes(name);
    return isPeer ? { ...place, text: `${asker.name} needs ${name} beside it, and ${advice}` } : undefined;
  }
  // Installing a name that was meant otherwise would bring a stranger's code.
  if (['', '.js', '.json'].some((ending) => existsSync(join(dirname(file), request + ending))))
    return {
      ...place,
      text: `Without a dot, '${request}' names a package. For the project's own file, write './${request}'.`,
    };
  const meant = nearest(name, listed);
  return { ...place, text: meant ? `${name} is not installed. Did you mean ${meant}?` : advice };
}

/** The call of `require` whose result has the name `callee` in an error's message. */
function requireBehind(callee: string, symptoms: Symptoms): Found | undefined {
  const { file, line } = thrownAt(symptoms);
  const isInline = callee === 'require(...)';
  const assignment = `(?<![\\w$.])${literally(callee)}\\s*=(?![=>])\\s*(?:${REQUIRE})?`;
  const found = findInCode(file, isInline ? REQUIRE : assignment).filter((each) => !isInline || each.line === line);
  return found.length === 1 && found[0]?.word ? found[0] : undefined;
}

/** Node 20.19 and later let `require` load an ES module, and give the object of all its exports. */
function calledModule(symptoms: Symptoms, callee: string, member: string): Advice | undefined {
  const found = requireBehind(callee, symptoms);
  if (!found?.file) return undefined;
  const load = createRequire(found.file);
  const exported = fieldsOf(load.cache[load.resolve(found.word)]?.exports);
  if (!types.isModuleNamespaceObject(exported)) return undefined;
  const [start, call] = [`${found.word} is an ES module, so require() gives its exports.`, `require('${found.word}')`];
  const { default: main } = exported;
  if (typeof (member ? Reflect.get(Object(main) as object, member) : main) === 'function')
    return { ...found, text: `${start} Write \`${call}.default\`.` };
  const names = Object.keys(exported).filter((name) => name !== 'default' && typeof exported[name] === 'function');
  if (names.length === 0) return undefined;
  const some = names.slice(0, MOST_NAMES).join(', ');
  return { ...found, text: `${start} Take a function by its name, as in \`const { ${some} } = ${call}\`.` };
}

function oldGracefulFs(symptoms: Symptoms): Advice | undefined {
  const frame = /^ +at (?:.*? \()?(.*[\\/]graceful-fs)[\\/]/m.exec(stackIn(symptoms))?.[1];
  if (!frame) return undefined;
  const { buildFile } = symptoms.project;
  const folder = dirname(buildFile);
  const candidates = [...importsIn(buildFile), ...listedBy(folder).map((word) => ({ word }))];
  const found = candidates.find(({ word }) => {
    const name = packageIn(word);
    const home = name && installed(name, folder);
    return home && brings(home, frame);
  });
  const name = found && packageIn(found.word);
  const override = 'add `"overrides": { "graceful-fs": "^4.2.11" }` to package.json and install again';
  const text = `${name ? `${name} brings` : 'A package brings'} an old graceful-fs, which cannot run on Node 12 or later.`;
  return { ...found, text: `${text} Upgrade or replace that package, or ${override}.` };
}

export const MODULE_CURES: readonly Cure[] = [
  { message: /^Cannot find (?:module|package) '(.+?)'(?: imported from (.+))?$/m, advise: notInstalled },
  { message: /^(require\(\.\.\.\)|[\w$]+)(?:\.([\w$]+))? is not a (?:function|constructor)$/, advise: calledModule },
  {
    message: /^require\(\) of ES Module (.+?) from (.+?) not supported/,
    advise(_, module, importer) {
      const name = packageOf(module)?.name;
      if (!name || packageOf(importer)) return undefined;
      const text = `${name} is an ES module, which this Node cannot require(). Write \`await import('${name}')\` in an async task, or use Node 20.19, 22.12 or later.`;
      return { ...importsIn(importer).find(({ word }) => packageIn(word) === name), text };
    },
  },
  {
    message: /^(__(?:dir|file)name|require) is not defined\b/,
    advise(symptoms, name) {
      // A file without an import may be a template or a browser's script.
      if (findInCode(thrownAt(symptoms).file, '(?:^|\\n)(?:import|export)\\b').length === 0) return undefined;
      const instead = name === 'require' ? 'an `import`' : `\`import.meta.${name.slice(2)}\``;
      return `This file is an ES module, which has no ${name}. Use ${instead}.`;
    },
  },
  { message: /^primordials is not defined$/, advise: oldGracefulFs },
];
