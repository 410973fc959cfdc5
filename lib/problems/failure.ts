import { type Failure, plainFailure } from '../events/events';
import { type AnyError, isError, isForTheUser, isMistakeInCode, stackOf, wordsFor } from './error-parts';
import { fieldsOf } from './forms';
import { cut, LONGEST_TEXT } from './limits';
import { withSyntaxPlace } from './module-syntax';
import { isFile } from './places';
import { type Place, stackPlace } from './stack';
import type { Entry } from './task-problems';
import { type Clues, readError, type Reading } from './thrown';
import { describe, type Read, summarize } from './wording';

/** All that a host makes of a child's failure may be its status: as a number, or in the words of end-of-stream. */
function childFailure(thrown: unknown, { child }: Clues): Failure | undefined {
  const words = `exited with error code: ${child?.status}`;
  if (!child || (thrown !== child.status && !(isError(thrown) && thrown.message === words))) return undefined;
  const text = `Command ${words}: ${child.command}`;
  if (!isError(thrown)) return plainFailure(text, thrown);
  return {
    error: thrown,
    summary: text,
    text,
    trace: [text, ...stackOf(thrown).frames].join('\n'),
  };
}

/** Whether all that an error says is that a child failed: as a status, or in the words of end-of-stream, Node or execa. */
export function onlyTellsOfExit(thrown: unknown): boolean {
  const words = /^(?:exited with error code: |Command failed|Command was killed )/;
  return typeof thrown === 'number' || (isError(thrown) && words.test(String(thrown.message)));
}

function sentenceFor(thrown: unknown, { task, isUncaught }: Clues): string {
  if (typeof thrown !== 'number' && typeof thrown !== 'boolean') return wordsFor(thrown);
  if (isUncaught) return `${thrown} was thrown in place of an error, and nothing caught it.`;
  // All tasks that fail with `true` share one failure.
  const subject = task === undefined || typeof thrown === 'boolean' ? 'A task' : `Task "${task}"`;
  return `${subject} called back with ${thrown}, or threw it, in place of an error.`;
}

/** Loggers copy the message of a failure's error, so an error whose message is too long gets a stand-in. */
function withinLimits(error: AnyError): Error {
  if (String(error.message).length <= LONGEST_TEXT) return error;
  const standIn = new Error(cut(String(error.message)), { cause: error });
  return Object.assign(standIn, { name: error.name, stack: stackOf(error).text });
}

function errorFailure(error: AnyError, read: Read, { isUncaught = false, places: { baseDir } }: Clues): Failure {
  return {
    error: withinLimits(error),
    summary: cut(summarize(error, read)),
    text: describe(error, read, { isVerbose: false, isUncaught, baseDir }),
    trace: describe(error, read, { isVerbose: true, isUncaught, baseDir }),
  };
}

/** The best that is known of where an error arose that names no place itself. */
function likelyPlace(thrown: unknown, causes: readonly unknown[], { source }: Clues): Partial<Place> {
  const inStream = source?.file && isFile(source.file.path) ? { file: source.file.path } : undefined;
  // A plugin's error is about its file, wherever it was made.
  if (inStream && (!isError(thrown) || isForTheUser(thrown))) return inStream;
  const inCode = causes.filter(isError).map((error) => stackPlace(stackOf(error).text));
  return inCode.find(({ file }) => file) ?? inStream ?? source?.place ?? {};
}

export interface Examined {
  readonly failure: Failure;
  /** The problems that the error holds. */
  readonly entries: readonly Entry[];
  /** It names neither a place nor a mistake in code, so its cause may be in the task's output alone. */
  readonly isVague?: boolean;
}

/** Puts into words whatever a task threw, rejected with or called back with, and finds the problems that it holds. */
export function examine(given: unknown, clues: Clues): Examined {
  const { places, source } = clues;
  const readings = new Map<unknown, Reading>();
  const read: Read = (error) => {
    const reading = readings.get(error) ?? readError(error, wordsFor(error), clues);
    readings.set(error, reading);
    return reading;
  };
  try {
    const thrown = withSyntaxPlace(given, clues);
    const ofChild = childFailure(thrown, clues);
    if (ofChild) return { failure: ofChild, entries: [], isVague: true };
    const own = read(thrown);
    const words = isError(thrown)
      ? errorFailure(thrown, read, clues)
      : plainFailure(sentenceFor(thrown, clues), thrown);
    // The cause of an error that has a place is that mistake once more.
    const entries = own.isPlaced ? own.entries : [...readings.values()].flatMap((each) => each.entries);
    for (const { file: name, line, column, isInError, severity } of entries) {
      const file = isInError && severity === 'error' ? places.find(name) : undefined;
      if (file) return { failure: { ...words, file, line, column }, entries };
    }
    if (own.isPlaced) return { failure: { ...words, ...source?.place }, entries };
    return {
      failure: { ...words, ...likelyPlace(thrown, [...readings.keys()], clues) },
      entries,
      isVague: !isMistakeInCode(thrown) && fieldsOf(thrown).syscall === undefined,
    };
  } catch {
    return { failure: plainFailure('An error that throws when it is read.', given), entries: [] };
  }
}
