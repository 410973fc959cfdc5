import Module, { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type BuildLogger, EVENT_NAMES } from '../events/events';
import { codeOf, didYouMean, messageOf, UsageError } from '../events/errors';
import { BUILT_INS, findBuiltIn } from './built-ins';
import { isListener } from '../options/options';
import type { Choice, Settings } from '../options/settings';

export type Role = 'logger' | 'listener';

/** Modules that only `import()` could load, by the name that the user gave. */
const imported = new Map<string, unknown>();

// The last of these is a package that has exports for `import` alone.
const NEEDS_IMPORT = ['ERR_REQUIRE_ESM', 'ERR_REQUIRE_ASYNC_MODULE', 'ERR_PACKAGE_PATH_NOT_EXPORTED'];

class NeedsImport extends UsageError {
  constructor(
    name: string,
    readonly start: () => Promise<unknown>,
  ) {
    super(
      `"${name}" is an ES module that cannot be loaded synchronously. Import it yourself, and pass the object or class.`,
    );
  }
}

/** `import()` as a file in `folder` would do it, so that a package is looked for in the user's project. */
async function importFrom(folder: string, specifier: string): Promise<unknown> {
  const file = join(folder, 'import.cjs');
  const importer = new Module(file) as Module & { _compile(code: string, file: string): void };
  importer._compile('module.exports = (specifier) => import(specifier);', file);
  return (importer.exports as (specifier: string) => Promise<unknown>)(specifier);
}

function cannotLoad(role: Role, name: string, error: unknown): UsageError {
  return new UsageError(`Cannot load the ${role} "${name}": ${messageOf(error)}`);
}

function load(name: string, role: Role, { launchDir, searchPath }: Settings): unknown {
  if (imported.has(name)) return imported.get(name);
  const folders = [...new Set([...searchPath, launchDir])];
  for (const folder of folders) {
    const requireThere = createRequire(join(folder, 'package.json'));
    for (const request of [name, resolve(folder, name)]) {
      let path: string | undefined;
      try {
        path = requireThere.resolve(request);
        return requireThere(path);
      } catch (error) {
        if (NEEDS_IMPORT.includes(codeOf(error) ?? '')) {
          throw new NeedsImport(name, () => importFrom(folder, path ? pathToFileURL(path).href : request));
        }
        if (path !== undefined || codeOf(error) !== 'MODULE_NOT_FOUND') throw cannotLoad(role, name, error);
      }
    }
  }
  if (/^[./]|\\|\.[cm]?[jt]s$/.test(name))
    throw cannotLoad(role, name, `there is no such file in ${folders.join(' or ')}.`);
  const names = BUILT_INS.map((each) => each.name);
  const cure = didYouMean(
    name.replace(/^org\.apache\..*\./, ''),
    [...names, ...BUILT_INS.map((each) => each.className)],
    `Name an installed package, a path, or one of ${names.join(', ')}.`,
  );
  throw new UsageError(`Unknown ${role} "${name}". ${cure}`);
}

/** Imports the modules that cannot be required. Returns no promise if there are none, so that the build need not wait. */
export function importModules(settings: Settings): Promise<unknown> | undefined {
  const imports = [settings.logger, ...settings.listeners].flatMap((name, index) => {
    if (typeof name !== 'string' || findBuiltIn(name)) return [];
    const role = index === 0 ? 'logger' : 'listener';
    try {
      load(name, role, settings);
      return [];
    } catch (error) {
      if (!(error instanceof NeedsImport)) throw error;
      return error.start().then(
        (exported) => imported.set(name, exported),
        (cause) => Promise.reject(cannotLoad(role, name, cause)),
      );
    }
  });
  return imports.length > 0 ? Promise.all(imports) : undefined;
}

/** The object or class that a module offers: itself, its default export, or its only export. */
function pickExport(exported: unknown): unknown {
  if (typeof exported !== 'object' || exported === null || isListener(exported)) return exported;
  if ('default' in exported) return pickExport(exported.default);
  const candidates = Object.values(exported).filter((each) => isListener(each) || isListener(each?.prototype));
  return candidates.length === 1 ? candidates[0] : undefined;
}

export function nameOf(choice: Choice): string {
  if (typeof choice === 'string') return `"${choice}"`;
  const { name } = typeof choice === 'function' ? choice : (choice.constructor ?? Object);
  return name && name !== 'Object' ? name : 'that was given to configure()';
}

/** A listener or logger of the user's own. */
export function createCustom(choice: Choice, role: Role, settings: Settings): BuildLogger {
  let made = typeof choice === 'string' ? pickExport(load(choice, role, settings)) : choice;
  try {
    if (typeof made === 'function') made = made.prototype ? new (made as new () => unknown)() : made();
  } catch (error) {
    throw new UsageError(`Cannot create the ${role} ${nameOf(choice)}: ${messageOf(error)}`);
  }
  if (isListener(made)) return made;
  throw new UsageError(
    `The ${role} ${nameOf(choice)} must be an object or a class with at least one of ${EVENT_NAMES.join(', ')}.`,
  );
}
