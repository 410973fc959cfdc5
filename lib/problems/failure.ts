import { isAbsolute, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inspect, types } from 'node:util';
import { type Failure, plainFailure } from '../events/events';
import { OWN_CODE } from '../events/own-code';

/** The fields that PluginError has, and those that the tools behind plugins add to it. */
interface Details {
  plugin?: unknown;
  showStack?: unknown;
  showProperties?: unknown;
  fileName?: unknown;
  filename?: unknown;
  file?: unknown;
  lineNumber?: unknown;
  line?: unknown;
  loc?: { line?: unknown };
  errors?: unknown;
  _stack?: unknown;
  __safety?: { stack?: unknown };
}

type AnyError = Error & Details;

const FRAME = /^\s+at /;
const GULP_PACKAGES =
  /node_modules[\\/](?:gulp\d?|gulp-cli|liftoff|undertaker|bach|now-and-later|async-done|async-settle|once|end-of-stream|stream-exhaust|glob-watcher|glob-stream|vinyl-fs|streamx|teex|to-through|lead|readable-stream|through2)[\\/]/;
const NODE_FRAME = /[ (](?:node:|<anonymous>\)?$|native\)$|index \d+\)$)/;
const NOT_DETAILS = /^(?:name|message|stack|_stack|__safety|plugin|showStack|showProperties|cause|domain.*)$/;
const DEEPEST_CAUSE = 8;

function isError(value: unknown): value is AnyError {
  return value instanceof Error || types.isNativeError(value);
}

function isForeignFrame(line: string): boolean {
  return FRAME.test(line) && (NODE_FRAME.test(line) || GULP_PACKAGES.test(line) || line.includes(OWN_CODE));
}

function wordsFor(value: unknown): string {
  return typeof value === 'string' ? value : inspect(value);
}

function stackOf(error: AnyError): string {
  return [error.stack, error._stack, error.__safety?.stack].find((each) => typeof each === 'string') ?? '';
}

/** The file and line that the error itself names. */
function statedPlace(error: AnyError): { file?: string; line?: number } {
  const file = [error.fileName, error.filename, error.file].find((each) => typeof each === 'string');
  const line = [error.lineNumber, error.line, error.loc?.line, (error.cause as Details | undefined)?.line]
    .map(Number)
    .find((each) => Number.isInteger(each) && each > 0);
  return file ? { file, line } : {};
}

/** The innermost place on the stack that is the user's own code. A syntax error has its place above the stack. */
function stackPlace(error: AnyError): { file?: string; line?: number } {
  for (const [index, text] of stackOf(error).split('\n').entries()) {
    if (isForeignFrame(text) || text.includes('node_modules')) continue;
    const match =
      index === 0 ? /^(.+):(\d+)$/.exec(text) : /^\s+at (?:async )?(?:.*? \()?(.+):(\d+):\d+\)?$/.exec(text);
    const [, place = '', line] = match ?? [];
    const file = place.startsWith('file:') ? fileURLToPath(place) : place;
    if (isAbsolute(file)) return { file, line: Number(line) };
  }
  return {};
}

function summarize(error: AnyError): string {
  if (typeof error.plugin !== 'string') return Error.prototype.toString.call(error);
  const { file, line } = statedPlace(error);
  const message = String(error.message).trimEnd();
  const place = file ? `${file}${line ? `:${line}` : ''}: ` : '';
  return `${place}${message}${message.includes('\n') ? '\n' : ' '}(in plugin "${error.plugin}")`;
}

function pluginDetails(error: AnyError): string[] {
  if (typeof error.plugin !== 'string' || error.showProperties === false) return [];
  return Object.entries(error)
    .filter(([key, value]) => !NOT_DETAILS.test(key) && value !== undefined)
    .map(([key, value]) => `    ${key}: ${wordsFor(value)}`);
}

/** Like Ant's BuildException, such an error is a message, and its stack and those of its causes are noise. */
function isForTheUser(error: AnyError): boolean {
  return typeof error.plugin === 'string' || error.showStack === false;
}

function describe(error: unknown, isVerbose: boolean, above: readonly AnyError[] = []): string {
  if (!isError(error)) return wordsFor(error);
  const stack = stackOf(error);
  const frames = stack.split('\n').filter((line) => FRAME.test(line));
  let lines: string[];
  if (isForTheUser(error) || (!isVerbose && above.some(isForTheUser))) {
    lines = [summarize(error), ...(isVerbose ? [...pluginDetails(error), ...frames] : [])];
  } else {
    // A message that was changed after the error was made is not in its stack.
    lines = stack !== '' && stack.includes(error.message) ? stack.split('\n') : [summarize(error), ...frames];
    if (!isVerbose) lines = lines.filter((line) => !isForeignFrame(line));
  }
  const chain = [...above, error];
  const causes = [error.cause, ...(Array.isArray(error.errors) ? error.errors.filter(isError) : [])];
  for (const cause of causes) {
    if (cause === undefined || cause === null || chain.includes(cause as AnyError) || chain.length > DEEPEST_CAUSE)
      continue;
    lines.push(`Caused by: ${describe(cause, isVerbose, chain)}`);
  }
  return lines.join('\n').trimEnd();
}

/** Puts into words whatever a task threw, rejected with or called back with. */
export function toFailure(thrown: unknown): Failure {
  try {
    if (!isError(thrown)) return plainFailure(wordsFor(thrown), thrown);
    const stated = statedPlace(thrown);
    const { file, line } = stated.file ? stated : stackPlace(thrown);
    const [text, trace] = [describe(thrown, false), describe(thrown, true)];
    return { error: thrown, summary: summarize(thrown), text, trace, file: file && resolve(file), line };
  } catch {
    return plainFailure('An error that throws when it is read.', thrown);
  }
}
