// Joins Undertakers, and the libraries that gulp brings, to sessions.
import type { Host } from '../../build/host';
import { hideFramesIn } from '../../problems/stack';
import { type Undo, undoAll } from '../../process/patch';
import { KeepAlive } from '../../session/keep-alive';
import type { Observer } from '../../session/observer';
import type { Session } from '../../session/session';
import type { Launch } from '../../session/setup';
import { keepScopeInGlob } from './glob-scope';
import { captureGulplog, type GulplogMessage, readFancyLogStamp } from './gulplog';
import { Piping } from './pipes/piping';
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

const cures = (): typeof import('./cures') => require('./cures') as typeof import('./cures');

const unused = (): typeof import('./cures/unused') => require('./cures/unused') as typeof import('./cures/unused');

const GULP: Omit<Host, 'advise' | 'adviseOnUnused'> = {
  name: 'gulp',
  completionHint: 'Did you forget to signal async completion?',
  // As in `gulpfile.js/index.js`.
  buildFolder: /^gulpfile\./i,
  definitionOf: (word) =>
    `(?:function\\s+|(?:const|let|var)\\s+|exports\\.)${word}\\s*[(=:<]|task\\(\\s*['"\`]${word}['"\`]\\s*,`,
};

const GULP_PACKAGES =
  /node_modules[\\/](?:gulp\d?|gulp-cli|undertaker|bach|now-and-later|async-done|async-settle|glob-watcher|glob-stream|vinyl-fs|to-through|lead)[\\/]/;

export class GulpHost {
  private readonly attachments = new Map<Undertaker, Attachment>();
  private command?: Command;
  private undoGulplog?: Undo;
  private undoLibraries?: Undo;

  private readonly piping: Piping;

  constructor(readonly observer: Observer) {
    this.piping = new Piping(observer);
  }

  setCommand(command: Command): void {
    this.command = command;
    this.listenToGulplog();
  }

  /** Starts logging an Undertaker, unless it is logged already. */
  attach(undertaker: Undertaker, launch: Omit<Launch, 'host'>): Attachment {
    const { attachments, observer } = this;
    const known = attachments.get(undertaker);
    if (known) return known;
    hideFramesIn(GULP_PACKAGES);
    const host: Host = {
      ...GULP,
      advise: (symptoms, run) => cures().advise(symptoms, run, this.piping),
      adviseOnUnused: (name, passed) => unused().adviseOnUnused(name, passed, session.launch.buildFile),
    };
    const session: Session = observer.openSession({ ...launch, host });
    const stopObserving = observer.whileObserving(() =>
      undoAll([
        observe(undertaker, session, observer, this.piping),
        // A script that runs builds from code may stay for reasons of its own.
        ...(launch.commandLine ? [(session.keepAlive = new KeepAlive(observer)).start()] : []),
      ]),
    );
    this.undoLibraries ??= this.followLibraries();
    this.listenToGulplog();

    const detach = (): void => {
      if (attachments.get(undertaker) !== attachment) return;
      attachments.delete(undertaker);
      stopObserving();
      observer.closeSession(session);
      if (attachments.size > 0) return;
      this.undoLibraries?.();
      this.undoGulplog?.();
      this.undoLibraries = this.undoGulplog = this.command = undefined;
    };
    const attachment = { session, detach };
    attachments.set(undertaker, attachment);
    return attachment;
  }

  private followLibraries(): Undo {
    const { observer } = this;
    observer.streams.readStamp = readFancyLogStamp;
    return undoAll([
      observer.whileObserving(() => undoAll([keepScopeInGlob(observer), this.piping.install()])),
      // Even where nothing is observed, since a task may choose loggers for the rebuilds.
      followWatchers(observer),
    ]);
  }

  private listenToGulplog(): void {
    const receive = (message: GulplogMessage): void => this.receive(message);
    this.undoGulplog ??= captureGulplog(this.observer.state.patches, receive, () => this.command?.folder);
  }

  private receive(message: GulplogMessage): void {
    const { command, observer } = this;
    const isGulpsOwn = message.text === undefined;
    // Where only a second Undertaker is logged, nothing of ours stands in for gulp's own lines.
    if (isGulpsOwn && !command) observer.scopes.run('listener', message.print);
    else if (!isGulpsOwn || !command?.intercept(message))
      observer.logText(message.priority, message.text, message.print);
  }
}
