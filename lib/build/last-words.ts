// What a task's output and streams add to its outcome.
import { basename } from 'node:path';
import { type Failure, type Project, qualifiedName, type Task, withNote } from '../events/events';
import { oneLine } from '../events/text';
import { asText } from '../loggers/defuse';
import { wordsFor } from '../problems/error-parts';
import { examine, onlyTellsOfExit } from '../problems/failure';
import { firstLine, formatPlace, IN_THE_TASK } from '../problems/forms';
import { firstErrorLine, lastErrorLines, placeIn, withoutCopyOf } from '../problems/last-lines';
import { pathWithin } from '../problems/places';
import { clip } from '../problems/printed';
import { describeSource, type ErrorSource, isBystander } from '../problems/source';
import { shortFrames } from '../problems/stack';
import type { StreamError } from './errors-of-streams';
import type { Fault, Run } from './run';

export { examine, onlyTellsOfExit };

const MOST_TOLD_LINES = 10;

/** A task's own failure, with its last error lines if nothing else tells the cause. */
export function withLastWords({ failure, isVague }: Fault, { problems, failedChild }: Run): Failure {
  problems?.failedWith(failure);
  if (!isVague || !problems || problems.errors.length > 0) return failure;
  const { reader, places } = problems;
  const printed = withoutCopyOf(firstLine(String(failure.error.message)), reader.lastLines());
  const lines = lastErrorLines(printed, places, failedChild !== undefined);
  if (lines.every((line) => failure.text.includes(line.trim()))) return failure;
  const note = ["The task's last error lines:", ...shortFrames(lines, places.baseDir)].join('\n    ');
  if (failure.file) return withNote(failure, note);
  // The first line of a command's failure names its script, which is not at fault.
  const told = failure.summary.split('\n', MOST_TOLD_LINES).slice(1).map(clip);
  return { ...withNote(failure, note), ...placeIn([...told, ...lines], places) };
}

/** Names the stream from which an error came, and its file unless the error has done that. */
export function withSource(failure: Failure, source: ErrorSource | undefined, { baseDir }: Project): Failure {
  if (!source || isBystander(source, failure.error)) return failure;
  const path = source.file?.path;
  const isFileTold = path === failure.file && path !== undefined && failure.summary.includes(basename(path));
  const sentence = describeSource(isFileTold ? { ...source, file: undefined } : source, baseDir);
  return withNote(failure, sentence && asText(sentence));
}

/** For an error that the host threw over a task's result. Its stack has no frame of the user's. */
export function overResultOf({ line }: Task, failure: Failure, { buildFile: file, baseDir }: Project): Failure {
  // The task is defined in another file.
  if (!line) return withNote(failure, 'The error came from what the task returned.');
  const place = formatPlace({ file: pathWithin(file, baseDir) ?? file, line });
  return { ...withNote(failure, `The error came from what the task at ${place} returned.`), file, line };
}

/** The task has passed, so the failure is the build's, and only its words can name the task. */
export function afterEndOf(task: Task, failure: Failure): Failure {
  return withNote(failure, `It arose in task "${asText(qualifiedName(task))}", after that had completed.`);
}

/**
 * Makes a problem of an error that a handler has kept from the host. One that names no place, and after which the task
 * has printed nothing, was expected.
 */
export function noteHandled({ thrown, run: { problems }, source, linesBefore }: StreamError): void {
  if (!problems) return;
  const { failure, entries } = examine(thrown, { places: problems.places, source, streamed: source.file });
  const placed = entries.filter(({ file }) => problems.places.find(file));
  for (const entry of placed) problems.addHandled({ ...entry, isInError: undefined });
  if (placed.length > 0 || problems.reader.count === linesBefore) return;
  // An error after the last file only sums up the others.
  if (!source.file && problems.errors.some(({ isFromStack }) => !isFromStack)) return;
  const { file = IN_THE_TASK, line } = failure;
  problems.addHandled({ file, line, severity: 'error', text: firstLine(wordsFor(thrown)) || failure.error.name });
}

/** For a task that has passed although a command of its has failed. A status alone may be an answer, as grep's is. */
export function noteIgnoredStatus({ problems, failedChild, failedProcess }: Run): void {
  // A sub-build's failure is told as such.
  if (!problems || !failedChild || failedProcess?.fault) return;
  problems.blameTools();
  const line = problems.errors.length === 0 ? firstErrorLine(problems.reader.lastLines()) : undefined;
  if (line === undefined) return;
  const text = `\`${oneLine(failedChild.command)}\` exited with status ${failedChild.status}: ${line}`;
  problems.add({ ...(placeIn([line], problems.places) ?? { file: IN_THE_TASK }), severity: 'error', text });
}
