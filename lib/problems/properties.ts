// An error's own properties, as gulp prints those of a PluginError, and Node those of an uncaught error.
import { inspect } from 'node:util';
import { stripEscapes } from '../events/text';
import { type AnyError, membersOf } from './error-parts';
import { cut } from './limits';

const TOLD_ELSEWHERE =
  /^(?:name|message|stack|_stack|__safety|plugin|showStack|showProperties|cause|origError|toString|domain.*)$/;
/** The fields in which tools repeat the place and the source that are shown already. */
const OF_THE_PLACE =
  /^(?:file(?:name)?|relativePath|(?:end|call)?(?:line|col|column)(?:Number)?|pos|index|loc|(?:call)?extract|frame|source|src|(?:message)?(?:formatted|original))$/i;
/** A shorter value may be in the message by chance. */
const SHORTEST_REPEAT = 12;
const NODE_DEPTH = 5;

export interface Showing {
  /** The error's text so far. */
  readonly text: string;
  readonly isPlaced: boolean;
  readonly isVerbose: boolean;
  readonly isUncaught: boolean;
}

/** gulp shows nothing of an object, which may be a whole request, with its credentials. */
function asGulpShows(value: unknown): string {
  if (Array.isArray(value)) return value.flat().map(asGulpShows).filter(Boolean).join(',');
  if (value === null || value === undefined || typeof value === 'function') return '';
  if (typeof value === 'object' && typeof value.toString !== 'function') return '';
  return String(value).replace(/^\[object \w+\]$/, '');
}

function valueLine(error: AnyError, key: string, { text, isPlaced, isVerbose, isUncaught }: Showing): string[] {
  const value: unknown = Reflect.get(error, key);
  const areMembers = key === 'errors' && Array.isArray(value) && membersOf(error).length === value.length;
  if (areMembers || value === undefined) return [];
  const isWhole = (isVerbose || isUncaught) && typeof value !== 'string' && !Buffer.isBuffer(value);
  const words = cut(isWhole ? inspect(value, isUncaught ? { depth: NODE_DEPTH } : {}) : asGulpShows(value));
  const bare = stripEscapes(words).trim();
  const isRepeat = (isPlaced && OF_THE_PLACE.test(key)) || (bare.length >= SHORTEST_REPEAT && text.includes(bare));
  return isVerbose || (bare !== '' && !isRepeat) ? [`    ${key}: ${words.trimEnd()}`] : [];
}

export function propertyLines(error: AnyError, showing: Showing): string[] {
  if (!showing.isUncaught && (typeof error.plugin !== 'string' || error.showProperties === false)) return [];
  const text = stripEscapes(showing.text);
  return Object.keys(error).flatMap((key) => {
    try {
      return TOLD_ELSEWHERE.test(key) ? [] : valueLine(error, key, { ...showing, text });
    } catch {
      // A getter or a `toString` that throws must not cost the message.
      return [];
    }
  });
}
