// The process has one console and one end, however many Undertakers are logged. This shares them out.
import { isShown, type Priority } from '../build/priority';
import { captureChildren } from '../capture/children';
import { type Undo, undoAll } from '../capture/patch';
import { openReaders } from '../capture/pipes';
import { watchProcessEnd } from '../capture/process-end';
import { type Chunk, defaultPriority, type Sink, type StreamName } from '../capture/sink';
import { captureStreams } from '../capture/streams';
import { captureSyncChildren } from '../capture/sync-children';
import { terminal } from '../capture/terminal';
import { mergeOptions, type Options } from '../options/options';
import { captureGulplog, type GulplogMessage } from './gulplog';
import { followWatchers, keepScopeInGlob } from './libraries';
import type { Run } from './run';
import { currentRun, leaveTask, scope } from './scope';
import { Session } from './session';
import type { Launch } from './setup';
import { observe, type Undertaker } from './undertaker';

/** gulp-cli, where that runs the build. */
export interface Command {
  readonly folder: string;
  /** Sees gulp-cli's own messages. Returns true to keep one from the session. */
  intercept(message: GulplogMessage): boolean;
}

export interface Attachment {
  readonly session: Session;
  detach(): void;
}

const attachments = new Map<Undertaker, Attachment>();
let sessions: Session[] = [];
let configured: Options = {};
let command: Command | undefined;
let undoCapture: Undo | undefined;
let undoGulplog: Undo | undefined;

function sessionOf(run: Run | undefined): Session | undefined {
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

function receive(message: GulplogMessage): void {
  const isGulpsOwn = message.text === undefined;
  // Where only a second Undertaker is logged, nothing of ours stands in for gulp's own lines.
  if (isGulpsOwn && !command) scope.run('listener', message.print);
  else if (!isGulpsOwn || !command?.intercept(message)) logText(message.priority, message.text, message.print);
}

function listenToGulplog(): void {
  undoGulplog ??= captureGulplog(receive, () => command?.folder);
}

export function setCommand(given: Command): void {
  command = given;
  listenToGulplog();
}

function startCapture(): Undo {
  return undoAll([
    captureStreams(sink),
    captureChildren(sink),
    captureSyncChildren(sink),
    keepScopeInGlob(),
    followWatchers((watcher) => sessionOf(currentRun())?.watcherStarted(watcher, currentRun())),
    watchProcessEnd({
      origin: () => currentRun(),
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

/** Starts logging an Undertaker, unless it is logged already. */
export function attachTo(undertaker: Undertaker, launch: Launch): Attachment {
  const known = attachments.get(undertaker);
  if (known) return known;
  const session = new Session(launch);
  session.configure(configured);
  const stopObserving = observe(undertaker, session);
  undoCapture ??= startCapture();
  listenToGulplog();

  const attachment: Attachment = {
    session,
    detach() {
      if (attachments.get(undertaker) !== attachment) return;
      attachments.delete(undertaker);
      stopObserving();
      session.close();
      sessions = sessions.filter((each) => each !== session);
      if (sessions.length > 0) return;
      undoCapture?.();
      undoGulplog?.();
      undoCapture = undoGulplog = command = undefined;
    },
  };
  attachments.set(undertaker, attachment);
  sessions = [...sessions, session];
  return attachment;
}
