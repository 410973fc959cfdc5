import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { decodeText } from '../events/encoding';

function readText(path: string): string {
  try {
    return decodeText(readFileSync(path));
  } catch {
    return '';
  }
}

/** The folder of a gulpfile, which may itself be a folder: `gulpfile.js/index.js`. */
export function projectDirOf(buildFile: string): string {
  const folder = dirname(buildFile);
  return /^gulpfile\./i.test(basename(folder)) ? dirname(folder) : folder;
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
    index = source.search(
      `(?:function\\s+|(?:const|let|var)\\s+|exports\\.)${word}\\s*[(=:<]|task\\(\\s*['"\`]${word}['"\`]\\s*,`,
    );
  }
  return index === -1 ? undefined : source.slice(0, index).split('\n').length;
}
