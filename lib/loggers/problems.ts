import { isCheck } from '../events/checks';
import { type BuildEvent, type Problem, qualifiedName, type Warning } from '../events/events';
import { count } from '../events/text';
import { formatPlace } from '../problems/forms';
import { pathWithin } from '../problems/places';
import { asText } from './defuse';

export { pathWithin };

export function placeOf(problem: Problem, baseDir: string): string {
  return formatPlace({ ...problem, file: pathWithin(problem.file, baseDir) ?? problem.file });
}

/** In the form that editors and terminals link to the file. */
export function describeProblem(problem: Problem, baseDir: string): string {
  const { severity, text, rule } = problem;
  return `${asText(placeOf(problem, baseDir))}: ${severity}: ${text}${rule ? ` [${rule}]` : ''}`;
}

export function describeWarning({ task, text }: Warning): string {
  return `Warning${task ? ` in task "${asText(qualifiedName(task))}"` : ''}: ${text}`;
}

/** A build's problems, for places that have room for only some: errors first, and first those of failed tasks. */
export function byUrgency({ problems = [], failures = [] }: BuildEvent): Problem[] {
  const failed = new Set(failures.map(({ task }) => task));
  const rank = ({ severity, task }: Problem): number => (severity === 'error' ? 0 : 2) + (failed.has(task) ? 0 : 1);
  return problems.toSorted((a, b) => rank(a) - rank(b));
}

/**
 * The errors that tasks have reported without failing, as through `sass.logError`: on the finish of a task its own, and
 * on that of the build those of all tasks. They never change an outcome.
 */
export function reportedErrors({ problems = [], failures = [] }: BuildEvent): Problem[] {
  const failed = new Set(failures.map(({ task }) => task));
  return problems.filter(({ severity, rule, task }) => severity === 'error' && !isCheck(rule) && !failed.has(task));
}

/** `reported 2 errors`: the neutral words for a task that has passed all the same. */
export function describeReported(errors: readonly Problem[]): string {
  return `reported ${count(errors.length, 'error')}`;
}
