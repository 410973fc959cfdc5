// What a project has installed, read from its files. No package is loaded for it.
import { dirname, join } from 'node:path';
import { existsSync, realpathSync } from '../../system/fs';
import { fieldsOf } from '../forms';
import { codeIn } from './code';

type Kind = 'dependencies' | 'devDependencies' | 'peerDependencies';

const INSTALLERS = [
  { lock: 'pnpm-lock.yaml', all: 'pnpm install', one: 'pnpm add --save-dev' },
  { lock: 'yarn.lock', all: 'yarn install', one: 'yarn add --dev' },
];
const NPM = { all: 'npm install', one: 'npm install --save-dev' };

/** A path below `folder`, or below the nearest folder above it that has one. */
export function findUp(folder: string, path: string): string | undefined {
  if (existsSync(join(folder, path))) return join(folder, path);
  return dirname(folder) === folder ? undefined : findUp(dirname(folder), path);
}

/** The folder of the package that code in `folder` would get. */
export function installed(name: string, folder: string): string | undefined {
  const found = findUp(folder, join('node_modules', name));
  return found && realpathSync(found);
}

/** The package in what is given to `require`; nothing for a path, or for one of Node's own with its prefix. */
export function packageIn(request: string): string | undefined {
  return /^(?:@[\w.-]+\/)?\w[\w.-]*(?=\/|$)/.exec(request)?.[0];
}

/** The names that the nearest package.json lists. */
export function listedBy(folder: string, kinds: readonly Kind[] = ['dependencies', 'devDependencies']): string[] {
  try {
    const manifest = fieldsOf(JSON.parse(codeIn(findUp(folder, 'package.json'))));
    return kinds.flatMap((kind) => Object.keys(fieldsOf(manifest[kind])));
  } catch {
    return [];
  }
}

/** Whether the package in `folder` is the one in `wanted`, or needs it however indirectly. */
export function brings(folder: string, wanted: string): boolean {
  const reached = new Set([folder]);
  for (const each of reached) {
    if (each === wanted) return true;
    for (const name of listedBy(each, ['dependencies'])) reached.add(installed(name, each) ?? each);
  }
  return false;
}

/** The sentences for a package that is not there. */
export function howToInstall(name: string, folder: string): string {
  const { all, one } = INSTALLERS.find(({ lock }) => findUp(folder, lock)) ?? NPM;
  return listedBy(folder).includes(name)
    ? `${name} is listed in package.json, but is not installed. Run \`${all}\`.`
    : `${name} is not installed. Run \`${one} ${name}\`.`;
}
