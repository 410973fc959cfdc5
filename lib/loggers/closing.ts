import { isCheck } from '../events/checks';
import type { BuildEvent } from '../events/events';
import type { Priority } from '../events/priority';
import { describeFailures } from './failures';
import { byUrgency, describeProblem, describeWarning } from './problems';

const MOST_LISTED = 20;

/** Ant names the failed task by its line in the build file. An error that begins in that way is left as Ant has it. */
function namesItsTask({ failures = [], project }: BuildEvent): boolean {
  return failures.every(({ text, line, task }) =>
    text.startsWith(`${(task?.subProject ?? project).buildFile}:${line}: `),
  );
}

/** What our own checks found, and the problems of the tasks that had an error, unless the error has said it all. */
function listProblems(event: BuildEvent): string[] {
  const { failures = [], warnings = [], project } = event;
  const tasks = new Set([...failures, ...warnings].map(({ task }) => task));
  const all = byUrgency(event);
  // No other part of the log has what the checks found, so that comes first.
  const problems = [
    ...all.filter(({ rule }) => isCheck(rule)),
    ...all.filter(({ rule, task, isInError }) => !isCheck(rule) && tasks.has(task) && !isInError),
  ];
  const lines = problems.slice(0, MOST_LISTED).map((problem) => describeProblem(problem, project.baseDir));
  return problems.length > MOST_LISTED
    ? [...lines, `These are the first ${MOST_LISTED} problems; the log has the rest.`]
    : lines;
}

/** The text between a build's outcome and its total time. Empty for a clean success. */
export function describeClosing(event: BuildEvent, level: Priority): string {
  const { failures = [], warnings = [], taskCount = 0 } = event;
  const isTitled = failures.length > 1 || (taskCount > 1 && !namesItsTask(event));
  return [
    describeFailures(failures, level, isTitled),
    warnings.map(describeWarning).join('\n'),
    listProblems(event).join('\n'),
  ]
    .filter((part) => part !== '')
    .join('\n\n');
}
