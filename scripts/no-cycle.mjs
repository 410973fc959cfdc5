// A rule for ESLint. Imports of types and the `require` of a module that loads late count too.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import typescript from 'typescript';

const known = new Map();

function importsOf(file) {
  if (!known.has(file)) {
    const names = typescript.preProcessFile(readFileSync(file, 'utf8'), true, true).importedFiles;
    const paths = names
      .filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName }) => resolve(dirname(file), fileName))
      .flatMap((path) => [`${path}.ts`, `${path}/index.ts`].find(existsSync) ?? []);
    known.set(file, paths);
  }
  return known.get(file);
}

/** The shortest chain of imports that leads from a file back to it. */
function cycleOf(start) {
  const chains = new Map([[start, [start]]]);
  for (const [file, chain] of chains) {
    for (const next of importsOf(file)) {
      if (next === start) return [...chain, start];
      if (!chains.has(next)) chains.set(next, [...chain, next]);
    }
  }
  return undefined;
}

export const noCycle = {
  create: (context) => ({
    Program(node) {
      const cycle = cycleOf(context.filename)?.map((file) => relative(context.cwd, file));
      if (cycle) context.report({ node, message: `These import each other: ${cycle.join(' → ')}` });
    },
  }),
};
