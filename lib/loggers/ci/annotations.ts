import { isCheck } from '../../events/checks';
import { type BuildEvent, type Failure, type Problem, qualifiedName } from '../../events/events';
import { causesOf } from '../failures';
import { byUrgency } from '../problems';

export interface Annotation {
  readonly severity: Problem['severity'];
  readonly title: string;
  readonly text: string;
  /** As the service knows it. It is never masked: the service could not find the file. */
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
  readonly rule?: string;
}

// GitHub shows this many errors of a step and as many warnings, and Azure keeps as many.
const MOST_OF_A_KIND = 10;

type Placed = Pick<Failure, 'file' | 'line' | 'column'>;

const keyOf = ({ file, line, column }: Placed, text = ''): string => [file, line, column, text].join('\0');

function mostUrgent<T extends Pick<Problem, 'severity'>>(all: readonly T[]): T[] {
  return ['error', 'warning'].flatMap((kind) =>
    all.filter(({ severity }) => severity === kind).slice(0, MOST_OF_A_KIND),
  );
}

/**
 * A build's problems, the most urgent first. Those of our own checks lead, since no tool has printed them and a linter's
 * would leave them no room. A task that ran twice may have found the same one twice.
 */
export function distinctProblems(event: BuildEvent): Problem[] {
  const problems = new Map<string, Problem>();
  const all = byUrgency(event);
  for (const problem of [...all.filter(({ rule }) => isCheck(rule)), ...all]) {
    const key = keyOf(problem, problem.text);
    if (!problems.has(key)) problems.set(key, problem);
  }
  return [...problems.values()];
}

/** A finished build's failures, warnings and problems, the most urgent first, and each place once. */
export function annotationsOf(
  event: BuildEvent,
  pathOf: (file: string) => string | undefined,
  describe: (failure: Failure) => string,
): Annotation[] {
  const place = ({ file: path, line, column }: Placed): Placed => {
    const file = path && pathOf(path);
    return file ? { file, line, column } : {};
  };
  const causes = causesOf(event.failures ?? []);
  const ofFailures = new Set(causes.map(({ failure }) => keyOf(failure)));
  // Cut before any path is worked out, which may read the disk.
  const problems = mostUrgent(
    distinctProblems(event).filter((problem) => !(problem.isInError && ofFailures.has(keyOf(problem)))),
  );

  const all: Annotation[] = [
    ...causes.map(({ failure, title }): Annotation => ({
      severity: 'error',
      title,
      text: describe(failure),
      ...place(failure),
    })),
    ...(event.warnings ?? []).map(({ task, text }): Annotation => ({
      severity: 'warning',
      title: task ? `Task "${qualifiedName(task)}"` : 'The build',
      text,
    })),
    ...problems.map((problem): Annotation => {
      const { severity, text, rule, task, file } = problem;
      const where = place(problem);
      return {
        severity,
        rule,
        title: `Task "${qualifiedName(task)}"`,
        text: where.file ? text : `${file}: ${text}`,
        ...where,
      };
    }),
  ];
  return mostUrgent(all);
}
