import { isError, isForTheUser, stackOf } from './error-parts';
import { formatPlace } from './forms';
import { pathWithin } from './places';
import { type Place, stackPlace } from './stack';
import type { StreamedFile } from './streamed';

/** The stream from which an error came. */
export interface ErrorSource {
  /** The plugin's package, or the host's function. */
  readonly name?: string;
  /** Where it was joined to its pipe. */
  readonly place?: Place;
  /** The file that it was working on. Absent between files, and after the last. */
  readonly file?: StreamedFile;
}

/** `pipeline()` hands an error of the user's own code, as of a generator, to streams that have had no part in it. */
export function isBystander({ name, file }: ErrorSource, thrown: unknown): boolean {
  if (!name || file || !isError(thrown) || isForTheUser(thrown)) return false;
  return stackPlace(stackOf(thrown).text).file !== undefined;
}

/** A sentence, if anything is known. */
export function describeSource({ name, place, file }: ErrorSource, baseDir: string): string | undefined {
  if (!name && !place && !file) return undefined;
  const short = (path: string): string => pathWithin(path, baseDir) ?? path;
  const stream = name ?? (place ? 'the stream' : 'a stream');
  const at = place ? ` at ${formatPlace({ ...place, file: short(place.file) })}` : '';
  return `The error came from ${stream}${at}${file ? `, which was working on ${short(file.path)}` : ''}.`;
}
