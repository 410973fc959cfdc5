import { readFileSync } from '../system/fs';
import { basename, dirname, join } from 'node:path';
import { decodeText } from '../events/encoding';

function readText(path: string): string {
  try {
    return decodeText(readFileSync(path));
  } catch {
    return '';
  }
}

/** How a host's build files are laid out and written. */
export interface Conventions {
  /** Matches the name of a folder that stands for a build file, and so is not the project's. */
  readonly buildFolder?: RegExp;
  /** The source of a regular expression that finds where a task is defined. `word` is its name, escaped. */
  definitionOf(word: string): string;
}

const conventions = new Set<Conventions>();

export function followConventions(added: Conventions): void {
  conventions.add(added);
}

export function projectDirOf(buildFile: string): string {
  const folder = dirname(buildFile);
  return [...conventions].some(({ buildFolder }) => buildFolder?.test(basename(folder))) ? dirname(folder) : folder;
}

export function projectNameOf(buildFile: string): string {
  const folder = projectDirOf(buildFile);
  try {
    const { name } = JSON.parse(readText(join(folder, 'package.json'))) as { name?: unknown };
    if (typeof name === 'string' && name.trim() !== '') return name.trim();
  } catch {
    // No package.json, or one that is not JSON.
  }
  return basename(folder);
}

const sources = new Map<string, string>();

/** The line of the build file that defines a task: found by its text, or, after a transpiler, by its name. */
export function findLine(buildFile: string, name: string, body: object): number | undefined {
  const source = sources.get(buildFile) ?? readText(buildFile);
  sources.set(buildFile, source);
  const text = Function.prototype.toString.call(body);
  let index = source.indexOf(text);
  if (index === -1 || source.includes(text, index + 1)) {
    const word = name.replace(/[^\w]/g, '\\$&');
    index = source.search([...conventions].map((each) => each.definitionOf(word)).join('|'));
  }
  return index === -1 ? undefined : source.slice(0, index).split('\n').length;
}
