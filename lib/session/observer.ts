// The process has one console and one end, however many sessions are open. This shares them out.
import { captureChildren, letChildrenGo } from '../children/children';
import { captureDescriptors } from '../process/descriptors';
import { unwatchEnvironment } from '../process/environment';
import { unmocked } from '../process/mocks';
import { type Undo, undoAll } from '../process/patch';
import { hasRunningChildren } from '../children/readers';
import { watchProcessEnd } from '../process/process-end';
import { reviewSignals } from '../process/signals';
import { captureStreams } from '../process/streams';
import { screen } from '../console/terminal';
import { isShown, type Priority } from '../events/priority';
import { mergeOptions, type Options } from '../options/options';
import type { Run } from '../build/run';
import { currentRun, leaveTask, scope } from '../build/scope';
import { Session } from './session';
import type { Launch } from './setup';
import { createSink } from './sink';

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

const sink = createSink({ all: () => sessions, of: sessionOf });

function logWhole(priority: Priority, text: string | undefined, print: (isSilent: boolean) => void): void {
  const run = currentRun();
  const session = scope.getStore() === 'listener' ? undefined : sessionOf(run);
  if (session) unmocked(() => session.output.log(run, priority, text, print));
  else print(false);
}

/** Logs a text of the host's own logging for the running task. `print` shows it where no logger of ours does. */
export function logText(priority: Priority, text: string | undefined, print: () => void): void {
  logWhole(priority, text, (isSilent) => isSilent || print());
}

export function log(priority: Priority, text: string): void {
  logWhole(priority, text, (isSilent) => {
    const level = (isSilent && sessionOf(currentRun())?.logging?.level) || 'info';
    const stream = isShown(priority, isSilent ? 'error' : 'warn') ? 'stderr' : 'stdout';
    if (isShown(priority, level)) process[stream].write(`${text}\n`);
  });
}

function startCapture(): Undo {
  return undoAll([
    unwatchEnvironment,
    captureStreams(sink),
    captureDescriptors(sink),
    captureChildren(sink),
    watchProcessEnd({
      origin: () => currentRun(),
      needsFinishing: () =>
        hasRunningChildren() ||
        screen.footer?.needsErasing ||
        sessions.some(({ setup, output }) => !setup.isConsoleOnly || output.isHolding),
      // An exit handler runs in the context of whatever ended the process, but is not that task's code.
      exiting: leaveTask,
      ended(ending) {
        const reported = sessions.toReversed().map((session) => session.processEnded(ending));
        for (const { setup } of sessions) setup.leave();
        letChildrenGo(sink);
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
  sessions = [...sessions, session];
  undoCapture ??= startCapture();
  reviewSignals();
  return session;
}

export function closeSession(session: Session): void {
  unmocked(() => session.close());
  sessions = sessions.filter((each) => each !== session);
  reviewSignals();
  if (sessions.length > 0) return;
  undoCapture?.();
  undoCapture = undefined;
}
