// Finds in the gulpfile's text that only tasks which have not run need a package. In any doubt it says nothing.
import type { Task } from '../../../events/events';
import { lineNumberAt, listed } from '../../../events/text';
import { codeIn, literally } from '../../../problems/cures/code';
import { isInPackage } from '../../../system/package-files';
import { loadedModules } from '../loaded-modules';
import { type Statement, statementsOf, wordsIn } from './statements';

const MOST_NAMED = 3;

/** The package would be loaded all the same, for another package or another file of the project. */
function isLoadedElsewhere(name: string, buildFile: string): boolean {
  return loadedModules(/./).some(
    ({ id, children = [] }) =>
      id !== buildFile && !isInPackage(id, name) && children.some((child) => isInPackage(child.id, name)),
  );
}

/** Each place that gives the package a variable. Nothing if it is also loaded in another way. */
function declarationsOf(name: string, source: string): RegExpExecArray[] {
  const request = `['"]${literally(name)}(?:/[^'"]*)?['"]`;
  // The inner `require` is for `require('gulp-sass')(require('sass'))`.
  const required = `(?<![.\\w$])([\\w$]+|\\{[^{}]*\\})\\s*=\\s*(?:require\\([^()]*\\)\\(\\s*)?require\\(\\s*${request}`;
  const imported = `\\bimport\\s([\\w$\\s{},*]+)\\sfrom\\s*${request}`;
  const found = [...source.matchAll(new RegExp(`${required}|${imported}`, 'g'))];
  const loads = source.match(new RegExp(`(?:require|import|from)\\s*\\(?\\s*${request}`, 'g')) ?? [];
  return found.length === loads.length ? found : [];
}

function variablesOf([, required, imported]: RegExpExecArray): string[] {
  return wordsIn((required ?? imported) as string).filter((word) => word !== 'as');
}

/** The statements whose code may have run. */
function reachedAmong(all: readonly Statement[], source: string, passed: readonly Task[]): Set<Statement> {
  const hasRun = ({ defines, start, end }: Statement): boolean => {
    const [first, last] = [lineNumberAt(source, start), lineNumberAt(source, end - 1)];
    return !defines || passed.some(({ name, line = 0 }) => name === defines.name || (line >= first && line <= last));
  };
  const reached = new Set(all.filter(hasRun));
  for (const { code } of reached) {
    const words = new Set(wordsIn(code));
    for (const each of all) {
      const word = each.defines?.word;
      if (word && (words.has(word) || (word.startsWith('exports') && words.has('exports')))) reached.add(each);
    }
  }
  return reached;
}

export function adviseOnUnused(name: string, passed: readonly Task[], buildFile: string): string | undefined {
  const source = codeIn(buildFile);
  const declarations = declarationsOf(name, source);
  const all = statementsOf(source);
  if (!all || declarations.length === 0 || isLoadedElsewhere(name, buildFile)) return undefined;

  const variables = declarations.flatMap(variablesOf);
  const usesIt = ({ code, start, end }: Statement): boolean => {
    const own = declarations.filter(({ index }) => index >= start && index < end);
    return wordsIn(code).filter((word) => variables.includes(word)).length > own.flatMap(variablesOf).length;
  };
  const reached = reachedAmong(all, source, passed);
  const users = all.filter(usesIt);
  if (users.length === 0 || users.some((each) => reached.has(each) || !each.defines?.isFunction)) return undefined;

  const names = users.map(({ defines }) => `"${defines?.name || 'default'}"`);
  const shown = names.length > MOST_NAMED ? [...names.slice(0, MOST_NAMED), 'another function'] : names;
  return `No task of this run uses ${name}. Load it only when ${listed(shown, 'or')} needs it.`;
}
