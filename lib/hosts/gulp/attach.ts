// Joins an Undertaker, and the libraries that gulp brings, to a session.
import { followChildren } from '../../children/spawn-hook';
import { type Undo, undoAll } from '../../process/patch';
import { recogniseStamps } from '../../process/streams';
import type { Host } from '../../build/host';
import { currentRun, scope } from '../../build/scope';
import type { Session } from '../../session/session';
import { closeSession, logText, openSession, sessionOf } from '../../session/observer';
import type { Launch } from '../../session/setup';
import { hideFramesIn } from '../../problems/stack';
import { keepScopeInGlob } from './glob-scope';
import { captureGulplog, type GulplogMessage, readFancyLogStamp } from './gulplog';
import { followStreamErrors } from './pipes/stream-errors';
import { observe, type Undertaker } from './undertaker';
import { followWatchers } from './watchers';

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

const GULP: Host = {
  name: 'gulp',
  completionHint: 'Did you forget to signal async completion?',
  // As in `gulpfile.js/index.js`.
  buildFolder: /^gulpfile\./i,
  definitionOf: (word) =>
    `(?:function\\s+|(?:const|let|var)\\s+|exports\\.)${word}\\s*[(=:<]|task\\(\\s*['"\`]${word}['"\`]\\s*,`,
};

const GULP_PACKAGES =
  /node_modules[\\/](?:gulp\d?|gulp-cli|undertaker|bach|now-and-later|async-done|async-settle|glob-watcher|glob-stream|vinyl-fs|to-through|lead)[\\/]/;

const attachments = new Map<Undertaker, Attachment>();
let command: Command | undefined;
let undoGulplog: Undo | undefined;
let undoLibraries: Undo | undefined;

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

/** Starts logging an Undertaker, unless it is logged already. */
export function attachTo(undertaker: Undertaker, launch: Omit<Launch, 'host'>): Attachment {
  const known = attachments.get(undertaker);
  if (known) return known;
  hideFramesIn(GULP_PACKAGES);
  const session = openSession({ ...launch, host: GULP });
  const stopObserving = observe(undertaker, session);
  undoLibraries ??= undoAll([
    recogniseStamps(readFancyLogStamp),
    keepScopeInGlob(),
    followChildren((command, folder) =>
      scope.getStore() === 'listener' ? undefined : currentRun()?.childStarted(command, folder),
    ),
    followStreamErrors((run, loss) => sessionOf(run)?.errorLost(run, loss)),
    followWatchers((watcher) => sessionOf(currentRun())?.watcherStarted(watcher, currentRun())),
  ]);
  listenToGulplog();

  const attachment: Attachment = {
    session,
    detach() {
      if (attachments.get(undertaker) !== attachment) return;
      attachments.delete(undertaker);
      stopObserving();
      // Some of these lie on top of the session's patches.
      if (attachments.size === 0) undoLibraries?.();
      closeSession(session);
      if (attachments.size > 0) return;
      undoGulplog?.();
      undoLibraries = undoGulplog = command = undefined;
    },
  };
  attachments.set(undertaker, attachment);
  return attachment;
}
