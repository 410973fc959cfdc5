// The process has one console and one end, however many sessions are open. This shares them out.
import { isShown, type Priority } from '../events/priority';
import { captureChildren } from '../capture/children';
import { type Undo, undoAll } from '../capture/patch';
import { openReaders } from '../capture/pipes';
import { watchProcessEnd } from '../capture/process-end';
import { type Chunk, defaultPriority, type Sink, type StreamName } from '../capture/sink';
import { captureStreams } from '../capture/streams';
import { captureSyncChildren } from '../capture/sync-children';
import { terminal } from '../capture/terminal';
import { mergeOptions, type Options } from '../options/options';
import type { Run } from './run';
import { currentRun, leaveTask, scope } from './scope';
import { Session } from './session';
import type { Launch } from './setup';

let sessions: Session[] = [];
let configured: Options = {};
let undoCapture: Undo | undefined;

export function sessionOf(run: Run | undefined): Session | undefined {
  if (sessions.length < 2) return sessions[0];
  return (
    sessions.find(({ build }) => build && build === run?.build) ??
    sessions.findLast(({ build }) => build) ??
    sessions[0]
  );
}

function realStream(stream: StreamName): StreamName {
  return sessions.reduce((name, { output }) => output.realStream(name), stream);
}

function passOn({ stream, data }: Chunk): void {
  terminal[realStream(stream)].writeRaw(data);
}

const sink: Sink = {
  write(chunk) {
    const store = scope.getStore();
    const run = currentRun(store);
    const output = sessionOf(run)?.output;
    if (!output || store === 'listener') passOn(chunk);
    else if (store === 'gulp') output.passOn(chunk);
    else output.write(run, run, chunk);
  },

  writeLine(stream, priority, line) {
    const store = scope.getStore();
    const run = currentRun(store);
    const isLogged =
      store !== 'listener' && store !== 'gulp' && sessionOf(run)?.output.tryLine(run, stream, priority, line);
    if (!isLogged) sink.write({ stream, priority, data: `${line}\n` });
  },

  openChild(stream) {
    const run = currentRun();
    const session = sessionOf(run);
    if (scope.getStore() === 'listener' || !session?.capturesChildren) return undefined;
    const writer = {};
    return {
      write: (data) => session.output.write(writer, run, { stream, data, priority: defaultPriority(stream) }),
      flush: () => session.output.flush(writer),
    };
  },
};

/** Logs a whole text for the running task. `print` shows it where no logger of ours does. */
export function logText(priority: Priority, text: string | undefined, print: () => void): void {
  const run = currentRun();
  const session = scope.getStore() === 'listener' ? undefined : sessionOf(run);
  if (session) session.output.log(run, priority, text, print);
  else print();
}

export function log(priority: Priority, text: string): void {
  logText(priority, text, () => {
    if (isShown(priority, 'info')) process[isShown(priority, 'warn') ? 'stderr' : 'stdout'].write(`${text}\n`);
  });
}

function startCapture(): Undo {
  return undoAll([
    captureStreams(sink),
    captureChildren(sink),
    captureSyncChildren(sink),
    watchProcessEnd({
      origin: () => currentRun(),
      needsFinishing: () => true,
      // An exit handler runs in the context of whatever ended the process, but is not that task's code.
      exiting: leaveTask,
      ended(ending) {
        const reported = sessions.toReversed().map((session) => session.processEnded(ending));
        for (const reader of openReaders()) reader.handOver((stream) => terminal[realStream(stream)].fd);
        return reported.includes(true);
      },
    }),
  ]);
}

export function configure(options: Options): void {
  configured = mergeOptions(configured, options);
  for (const session of sessions) session.configure(options);
}

/** Starts a session, and the capture if it is the first. */
export function openSession(launch: Launch): Session {
  const session = new Session(launch);
  session.configure(configured);
  undoCapture ??= startCapture();
  sessions = [...sessions, session];
  return session;
}

export function closeSession(session: Session): void {
  session.close();
  sessions = sessions.filter((each) => each !== session);
  if (sessions.length > 0) return;
  undoCapture?.();
  undoCapture = undefined;
}
