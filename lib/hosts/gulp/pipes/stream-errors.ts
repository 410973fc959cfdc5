// gulp 5's streams are streamx's, whose `pipe` listens for the errors of its destination and hands them to the source.
// A source that has ended drops them. All of this only watches: a listener for `error` would count as handling it.
import { errorMonitor, type EventEmitter } from 'node:events';
import type { StreamedFile } from '../../../problems/streamed';
import type { Undo } from '../../../process/patch';
import { followChunks, followPiping, PART, type Piping } from './piping';
import type { Run } from '../../../build/run';
import type { Observer } from '../../../session/observer';
import { loadedModules } from '../loaded-modules';

// A stream that is remembered keeps its last file in memory, and a task may make streams without end.
const MOST_STREAMS = 50;
const LABEL = "gulp lost this stream's error";
const EXPLANATION =
  'gulp did not see this error, which .pipe() drops on gulp 5. Join the streams with pipeline() from node:stream/promises.';

type Stream = EventEmitter & {
  destroyed?: boolean;
  _duplexState?: unknown;
  _readableState?: { objectMode?: boolean; endEmitted?: boolean };
  _writableState?: { objectMode?: boolean };
};

interface Watched {
  run: Run;
  readonly next: Stream[];
  file?: StreamedFile;
}

const watched = new WeakMap<object, Watched>();
const streamsOf = new WeakMap<Run, Watched[]>();
const results = new WeakMap<Run, unknown>();
const filesByError = new WeakMap<object, StreamedFile | undefined>();
/** The listeners for `error` that `pipe` added. Of these, streamx's keep the error, and the others emit it again. */
const plumbing = new WeakMap<object, 'keeps' | 'passes'>();

const isObject = (value: unknown): value is object => Object(value) === value;
const isStreamx = (stream: Stream): boolean => typeof stream._duplexState === 'number';

export function noteResult(run: Run, result: unknown): void {
  if (isObject(result) && watched.has(result)) results.set(run, result);
}

/** The file that was in the stream from which an error came. */
export function streamedFileOf(thrown: unknown): StreamedFile | undefined {
  return isObject(thrown) ? filesByError.get(thrown) : undefined;
}

function fileIn(chunk: unknown): StreamedFile | undefined {
  const { _isVinyl, path, contents } = (isObject(chunk) ? chunk : {}) as Record<string, unknown>;
  return _isVinyl === true && typeof path === 'string' ? { path, contents } : undefined;
}

/** A compiler is the last stream of its chain to get files of its kind: those before it may be some files ahead. */
function findStreamed(streams: readonly Watched[], name: RegExp): StreamedFile | undefined {
  const holds = (entry: Watched | undefined): boolean => name.test(entry?.file?.path ?? '');
  // The chain inside `src` ends in a stream that is piped nowhere.
  const last = streams.filter(
    (entry) => holds(entry) && entry.next.length > 0 && !entry.next.some((next) => holds(watched.get(next))),
  );
  return last.length === 1 ? last[0]?.file : undefined;
}

function remember(run: Run, entry: Watched): void {
  const streams = streamsOf.get(run) ?? [];
  streamsOf.set(run, streams);
  if (streams.push(entry) > MOST_STREAMS) streams.shift();
  if (run.problems && !run.isClosed) run.problems.findStreamed = (name) => findStreamed(streams, name);
}

function leadsTo(stream: Stream, end: unknown): boolean {
  const reached = new Set([stream]);
  for (const each of reached) for (const next of watched.get(each)?.next ?? []) reached.add(next);
  return reached.has(end as Stream);
}

/** Reports each error of a task's streams that gulp 5 may lose. */
export function followStreamErrors(observer: Observer): Undo {
  const { patches } = observer.state;
  /** Whether each error that has been reported has reached a listener since. */
  const states = new WeakMap<object, { isFound: boolean }>();
  let isFollowing = true;

  function failed(stream: Stream, { run, file }: Watched, thrown: unknown): void {
    const key = isObject(thrown) ? thrown : stream;
    if (!filesByError.has(key)) filesByError.set(key, file);
    const kinds = stream.listeners('error').map((listener) => plumbing.get(listener));
    const known = states.get(key);
    if (kinds.includes(undefined)) states.set(key, Object.assign(known ?? {}, { isFound: true }));
    if (known || kinds.includes(undefined) || !kinds.includes('keeps')) return;
    const state = { isFound: false };
    states.set(key, state);
    observer.sessionOf(run)?.errorLost(run, {
      thrown,
      streamed: file,
      label: LABEL,
      explanation: EXPLANATION,
      isFound: () => state.isFound,
      // gulp waits for the end of the stream that the task returned, and a destroyed stream ends nothing after it.
      isFinal: () =>
        stream.destroyed === true && !stream._readableState?.endEmitted && leadsTo(stream, results.get(run)),
    });
  }

  function watch(stream: Stream, run: Run): Watched {
    const known = watched.get(stream);
    if (known) return Object.assign(known, { run });
    const entry: Watched = { run, next: [] };
    watched.set(stream, entry);
    remember(run, entry);
    followChunks(patches, stream, (chunk) => (entry.file = fileIn(chunk)));
    stream.on(
      errorMonitor,
      patches.guard(PART, (thrown: unknown) => isFollowing && failed(stream, entry, thrown)),
    );
    return entry;
  }

  function piped({ source, destination, options, added }: Piping): void {
    const run = observer.scopes.currentRun();
    const to: Stream = destination;
    const carriesFiles = isStreamx(to) || to._writableState?.objectMode || (isStreamx(source) && !to._writableState);
    if (!run || !carriesFiles) return;
    // With a callback, as from streamx's own `pipeline`, the error goes to that.
    if (typeof options !== 'function') {
      for (const listener of added)
        if (!plumbing.has(listener as object)) plumbing.set(listener as object, isStreamx(source) ? 'keeps' : 'passes');
    }
    watch(source, run).next.push(destination);
    watch(destination, run);
  }

  const prototypes = loadedModules(/[\\/](?:streamx[\\/]index|readable-stream[\\/]readable)\.js$/).flatMap(
    ({ exports }) => (exports as { Readable?: { prototype: object } }).Readable?.prototype ?? [],
  );
  const undo = followPiping(patches, prototypes, piped);
  return () => {
    isFollowing = false;
    undo();
  };
}
