import { isCheck } from '../events/checks';
import { type BuildEvent, type Problem, qualifiedName, type Target, type Task } from '../events/events';
import { isShown, type Priority } from '../events/priority';
import { adviseOnRules } from '../events/rules';
import { count } from '../events/text';
import { MOST_PROBLEMS } from '../problems/task-problems';
import { asText, defuse } from './defuse';
import { describeFailures } from './failures';
import { byUrgency, describeProblem, describeWarning } from './problems';

const MOST_LISTED = 20;

/** Problems that are listed together. */
interface Group {
  readonly heading?: string;
  readonly problems: readonly Problem[];
}

/** Ant names the failed task by its line in the build file. An error that begins in that way is left as Ant has it. */
function namesItsTask({ failures = [], project }: BuildEvent): boolean {
  return failures.every(({ text, line, task }) =>
    text.startsWith(`${(task?.subProject ?? project).buildFile}:${line}: `),
  );
}

/** Whether it has the name that was typed on the command line. */
function wasAskedFor({ name, parent }: Target | Task): boolean {
  return !parent || (parent.name === name && wasAskedFor(parent));
}

function groupBy<Key>(problems: readonly Problem[], keyOf: (problem: Problem) => Key): Map<Key, Problem[]> {
  const groups = new Map<Key, Problem[]>();
  for (const each of problems) if (!groups.get(keyOf(each))?.push(each)) groups.set(keyOf(each), [each]);
  return groups;
}

/** Tasks that ran twice, or that read the same file, may have found the same problem. */
function distinct(problems: readonly Problem[]): Problem[] {
  const same = groupBy(problems, ({ file, line, column, text }) => [file, line, column, text].join('\0'));
  return [...same.values()].flatMap((each) => each.slice(0, 1));
}

/** For each task that has passed, the errors that it reported, and the number of its tools' warnings. */
function reportedGroups(problems: readonly Problem[]): Group[] {
  return [...groupBy(problems, ({ task }) => qualifiedName(task))].map(([name, own]) => {
    const ofKind = groupBy(own, ({ severity }) => severity);
    const amounts = [...ofKind].map(
      ([kind, { length }]) => `${length >= MOST_PROBLEMS ? 'at least ' : ''}${count(length, kind)}`,
    );
    const errors = ofKind.get('error') ?? [];
    return {
      heading: `Task "${asText(name)}" reported ${amounts.join(' and ')}${errors[0] ? ':' : '.'}`,
      problems: errors,
    };
  });
}

/** What our own checks found, the problems of the failed tasks, and those of the others. Nothing that an error has said. */
function groupsOf(event: BuildEvent): Group[] {
  const failed = new Set(event.failures?.map(({ task }) => task));
  const all = distinct(byUrgency(event)).filter(({ isInError, isTold }) => !isInError && !isTold);
  const ofTools = all.filter(({ rule }) => !isCheck(rule));
  const reported = reportedGroups(ofTools.filter(({ task }) => !failed.has(task)));
  return [
    // No other part of the log has what the checks found, so that comes first.
    { problems: [...all.filter(({ rule }) => isCheck(rule)), ...ofTools.filter(({ task }) => failed.has(task))] },
    // Beside a failure, the warnings of other tasks are noise.
    ...reported.filter(({ problems }) => !event.failures || problems.length > 0),
  ];
}

/** Says where the problems are that the block leaves out. */
function notesOnRest({ problems = [] }: BuildEvent, listed: readonly Problem[], leftOut: number): string[] {
  const kindOf = ({ task, severity }: Problem): string => `${task.id} ${severity}`;
  const kept = groupBy(problems, kindOf);
  const isCut = listed.some((each) => (kept.get(kindOf(each))?.length ?? 0) >= MOST_PROBLEMS);
  return [
    ...(leftOut > 0 ? [`Not listed: ${count(leftOut, 'more problem')}, which --verbose lists.`] : []),
    ...(isCut ? [`A task keeps ${MOST_PROBLEMS} errors and as many warnings. Any more are only in its output.`] : []),
  ];
}

function listProblems(event: BuildEvent, level: Priority): string[] {
  const groups = groupsOf(event);
  const all = groups.flatMap(({ problems }) => problems);
  const shown = new Set(isShown('verbose', level) ? all : all.slice(0, MOST_LISTED));
  const paragraphs = groups.map(({ heading, problems }) => {
    const lines = problems
      .filter((each) => shown.has(each))
      .map((each) => defuse(describeProblem(each, event.project.baseDir)));
    return heading ? [lines[0] ? heading : heading.replace(/:$/, '.'), ...lines] : lines;
  });
  const [own = [], ...reported] = paragraphs;
  const advice = adviseOnRules(event.problems ?? []);
  if (advice) own.push(asText(advice));
  const last = reported.at(-1) ?? own;
  last.push(...notesOnRest(event, all, all.length - shown.size));
  return [own.join('\n'), reported.flat().join('\n')];
}

/** The text between a build's outcome and its total time. Empty for a clean success. */
export function describeClosing(event: BuildEvent, level: Priority): string {
  if (!event.failures && !event.warnings && !event.problems) return '';
  const { failures = [], warnings = [], taskCount = 0 } = event;
  const isObvious = taskCount <= 1 && failures.every(({ task }) => !task || wasAskedFor(task));
  return [
    describeFailures(failures, level, failures.length > 1 || !(isObvious || namesItsTask(event))),
    [...new Set(warnings.map(describeWarning))].map(defuse).join('\n'),
    ...listProblems(event, level),
  ]
    .filter((part) => part !== '')
    .join('\n\n');
}
