import { inspect, types } from 'node:util';
import { type Failure, plainFailure } from '../events/events';
import { isForeignFrame, isFrame, stackPlace } from './stack';
import type { Entry } from './task-problems';
import { type Clues, readError, type Reading } from './thrown';

/** The fields that PluginError has. */
interface Details {
  plugin?: unknown;
  showStack?: unknown;
  showProperties?: unknown;
  errors?: unknown;
  _stack?: unknown;
  __safety?: { stack?: unknown };
}

type AnyError = Error & Details;
type Read = (error: unknown) => Reading;

const NOT_DETAILS = /^(?:name|message|stack|_stack|__safety|plugin|showStack|showProperties|cause|domain.*)$/;
const DEEPEST_CAUSE = 8;

function isError(value: unknown): value is AnyError {
  return value instanceof Error || types.isNativeError(value);
}

function wordsFor(value: unknown): string {
  return typeof value === 'string' ? value : inspect(value);
}

function stackOf(error: AnyError): string {
  return [error.stack, error._stack, error.__safety?.stack].find((each) => typeof each === 'string') ?? '';
}

function summarize(error: AnyError, read: Read): string {
  const { message = error.message } = read(error);
  if (typeof error.plugin !== 'string') return Error.prototype.toString.call({ name: error.name, message });
  const text = String(message).trimEnd();
  return `${text}${text.includes('\n') ? '\n' : ' '}(in plugin "${error.plugin}")`;
}

function pluginDetails(error: AnyError): string[] {
  if (typeof error.plugin !== 'string' || error.showProperties === false) return [];
  return Object.entries(error)
    .filter(([key, value]) => !NOT_DETAILS.test(key) && value !== undefined)
    .map(([key, value]) => `    ${key}: ${wordsFor(value)}`);
}

/** Like Ant's BuildException, such an error is a message, and its stack and those of its causes are noise. */
function isForTheUser({ plugin, showStack }: AnyError): boolean {
  return showStack === false || (typeof plugin === 'string' && showStack !== true);
}

function describe(thrown: unknown, isVerbose: boolean, read: Read): string {
  const seen = new Set([thrown]);
  function linesOf(error: unknown, depth: number, isBelowMessage: boolean): string {
    if (!isError(error)) return wordsFor(error);
    const [stack, summary] = [stackOf(error), summarize(error, read)];
    // A child's error may quote a stack in its message.
    const start = stack.indexOf(error.message);
    const frames = stack
      .slice(start === -1 ? 0 : start + String(error.message).length)
      .split('\n')
      .filter(isFrame);
    const isMessage = isBelowMessage || isForTheUser(error);
    const shown = (lines: string[]): string[] => (isVerbose ? lines : lines.filter((line) => !isForeignFrame(line)));
    // A message that was changed after the error was made is not in its stack.
    const isStackWhole = stack !== '' && start !== -1 && read(error).message === undefined;
    let lines: string[];
    if (isMessage && !isVerbose) lines = [summary];
    else if (isStackWhole && typeof error.plugin !== 'string' && !isForTheUser(error)) lines = shown(stack.split('\n'));
    else lines = [summary, ...(isVerbose ? pluginDetails(error) : []), ...shown(frames)];

    const causes = [error.cause, ...(Array.isArray(error.errors) ? error.errors.filter(isError) : [])];
    for (const cause of depth < DEEPEST_CAUSE ? causes : []) {
      if (cause === undefined || cause === null || seen.has(cause)) continue;
      seen.add(cause);
      lines.push(`Caused by: ${linesOf(cause, depth + 1, isMessage)}`);
    }
    return lines.join('\n').trimEnd();
  }
  return linesOf(thrown, 0, false);
}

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
    trace: [text, ...stackOf(thrown).split('\n').filter(isFrame)].join('\n'),
  };
}

/** Whether all that an error says is that a child failed: as a status, or in the words of end-of-stream, Node or execa. */
export function onlyTellsOfExit(thrown: unknown): boolean {
  const words = /^(?:exited with error code: |Command failed|Command was killed )/;
  return typeof thrown === 'number' || (isError(thrown) && words.test(String(thrown.message)));
}

/** Puts into words whatever a task threw, rejected with or called back with, and finds the problems that it holds. */
export function examine(thrown: unknown, clues: Clues): { failure: Failure; entries: readonly Entry[] } {
  const readings = new Map<unknown, Reading>();
  const read: Read = (error) => {
    const reading =
      readings.get(error) ?? readError(error, isError(error) ? String(error.message) : wordsFor(error), clues);
    readings.set(error, reading);
    return reading;
  };
  try {
    const ofChild = childFailure(thrown, clues);
    if (ofChild) return { failure: ofChild, entries: [] };
    const own = read(thrown);
    const words = isError(thrown)
      ? {
          error: thrown,
          summary: summarize(thrown, read),
          text: describe(thrown, false, read),
          trace: describe(thrown, true, read),
        }
      : plainFailure(wordsFor(thrown), thrown);
    // The cause of an error that has a place is that mistake once more.
    const entries = own.isPlaced ? own.entries : [...readings.values()].flatMap((each) => each.entries);
    for (const { file: name, line, column, isInError, severity } of entries) {
      const file = isInError && severity === 'error' ? clues.places.find(name) : undefined;
      if (file) return { failure: { ...words, file, line, column }, entries };
    }
    return { failure: { ...words, ...(isError(thrown) && !own.isPlaced && stackPlace(stackOf(thrown))) }, entries };
  } catch {
    return { failure: plainFailure('An error that throws when it is read.', thrown), entries: [] };
  }
}
