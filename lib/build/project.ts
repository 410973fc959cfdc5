import { readFileSync } from '../system/fs';
import { basename, dirname, join } from 'node:path';
import { decodeText } from '../events/encoding';
import { lineNumberAt } from '../events/text';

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

export function projectDirOf(buildFile: string, { buildFolder }: Conventions): string {
  const folder = dirname(buildFile);
  return buildFolder?.test(basename(folder)) ? dirname(folder) : folder;
}

export function projectNameOf(buildFile: string, conventions: Conventions): string {
  const folder = projectDirOf(buildFile, conventions);
  try {
    const { name } = JSON.parse(readText(join(folder, 'package.json'))) as { name?: unknown };
    if (typeof name === 'string' && name.trim() !== '') return name.trim();
  } catch {
    // No package.json, or one that is not JSON.
  }
  return basename(folder);
}

export type LineFinder = (name: string, body: object) => number | undefined;

function findByName(source: string, name: string, conventions: Conventions): number {
  // Compiling a pattern takes longer than all else that is done for a task, and a name may have been made at run time.
  if (!source.includes(name.replace(/\W.*/s, ''))) return -1;
  return source.search(conventions.definitionOf(name.replace(/\W/g, '\\$&')));
}

/** Finds the line of the build file that defines a task: by its text, or, after a transpiler, by its name. */
export function lineFinder(buildFile: string, conventions: Conventions): LineFinder {
  let source: string | undefined;
  return (name, body) => {
    source ??= readText(buildFile);
    const text = Function.prototype.toString.call(body);
    let index = source.indexOf(text);
    if (index === -1 || source.includes(text, index + 1)) index = findByName(source, name, conventions);
    return index === -1 ? undefined : lineNumberAt(source, index);
  };
}
