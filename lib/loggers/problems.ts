import { isAbsolute, relative, sep } from 'node:path';
import { type BuildEvent, type Problem, qualifiedName, type Warning } from '../events/events';
import { formatPlace } from '../problems/forms';

/** The path of a file from a folder, with slashes; nothing for a file outside it. */
export function pathWithin(file: string | undefined, folder: string): string | undefined {
  const path = file && relative(folder, file);
  return path && path.split(sep)[0] !== '..' && !isAbsolute(path) ? path.replaceAll(sep, '/') : undefined;
}

export function placeOf(problem: Problem, baseDir: string): string {
  return formatPlace({ ...problem, file: pathWithin(problem.file, baseDir) ?? problem.file });
}

/** In the form that editors and terminals link to the file. */
export function describeProblem(problem: Problem, baseDir: string): string {
  const { severity, text, rule } = problem;
  return `${placeOf(problem, baseDir)}: ${severity}: ${text}${rule ? ` [${rule}]` : ''}`;
}

export function describeWarning({ task, text }: Warning): string {
  return `Warning${task ? ` in task "${qualifiedName(task)}"` : ''}: ${text}`;
}

/** A build's problems, for places that have room for only some: errors first, and first those of failed tasks. */
export function byUrgency({ problems = [], failures = [] }: BuildEvent): Problem[] {
  const failed = new Set(failures.map(({ task }) => task));
  const rank = ({ severity, task }: Problem): number => (severity === 'error' ? 0 : 2) + (failed.has(task) ? 0 : 1);
  return problems.toSorted((a, b) => rank(a) - rank(b));
}
