import type { Run } from '../build/run';
import { Scopes } from '../build/scope';
import { SpawnHook } from '../children/spawn-hook';
import { isShown, type Priority } from '../events/priority';
import type { Options } from '../options/options';
import { captureDescriptors } from '../process/descriptors';
import { type Undo, undoAll } from '../process/patch';
import { watchProcessEnd } from '../process/process-end';
import { ProcessState } from '../process/process-state';
import { StreamCapture } from '../process/streams';
import { ChildRouter } from './child-router';
import { HostErrors } from './host-errors';
import { OutputRouter } from './output-router';
import { Session } from './session';
import type { Launch } from './setup';
import type { Shared } from './shared';

/** Patches that are in force only while somebody needs them. */
interface Part {
  isNeeded(): boolean;
  install(): Undo;
  undo?: Undo;
}

/**
 * All that this package holds in a process. A process has one console and one end, which this shares out among its
 * sessions. When the last of them closes, every patch is undone.
 */
export class Observer implements Shared {
  readonly state = new ProcessState(() => this.needsFinishing);
  readonly scopes = new Scopes();
  readonly streams: StreamCapture;
  readonly children: SpawnHook;
  sessions: readonly Session[] = [];
  isInvited = true;
  private parts: Part[] = [];
  private readonly hostErrors = new HostErrors();

  /** `configured` gives the options of all calls of `configure` so far. */
  constructor(
    private readonly configured: () => Options,
    readonly parentVariable: string | undefined,
  ) {
    const { state, scopes } = this;
    const output = new OutputRouter(this);
    const children = new ChildRouter(this, output);
    this.streams = new StreamCapture(state, output);
    this.children = new SpawnHook(state, children);
    state.afterFault = () => this.hostErrors.afterFault(this.sessionOf(undefined)?.build);
    this.whileObserving(() =>
      undoAll([scopes.turnOn(), this.streams.start(), captureDescriptors(state, output), this.watchEnd()]),
    );
    const needsHook = (): boolean => this.sessions.some((each) => !each.isPassive && each.setup.needsSpawnHook);
    this.parts.push(
      { isNeeded: needsHook, install: () => this.children.install() },
      {
        isNeeded: () => this.sessions.some(({ logging }) => logging) && !needsHook(),
        install: () => children.announceInEnvironment(),
      },
    );
  }

  openSession(launch: Launch): Session {
    const session = new Session(launch, this);
    session.configure(this.configured());
    this.sessions = [...this.sessions, session];
    this.review();
    return session;
  }

  /** The build file has loaded this package by itself. */
  invite(): void {
    if (this.isInvited) return;
    this.isInvited = true;
    for (const session of this.sessions) session.configure({});
  }

  closeSession(session: Session): void {
    session.close();
    this.sessions = this.sessions.filter((each) => each !== session);
    this.review();
  }

  sessionOf(run: Run | undefined): Session | undefined {
    const { sessions } = this;
    if (sessions.length < 2) return sessions[0];
    return (
      sessions.find(({ build }) => build && build === run?.build) ??
      sessions.findLast(({ build }) => build) ??
      sessions[0]
    );
  }

  /** Has `install`'s patches in force whenever a logger needs to hear anything. Returns what ends that. */
  whileObserving(install: () => Undo): Undo {
    const part: Part = { install, isNeeded: () => this.sessions.some(({ isPassive }) => !isPassive) };
    this.parts.push(part);
    this.review();
    return () => {
      this.parts = this.parts.filter((each) => each !== part);
      part.undo?.();
    };
  }

  review(): void {
    for (const part of this.parts.toReversed()) {
      if (!part.undo || part.isNeeded()) continue;
      part.undo();
      part.undo = undefined;
    }
    for (const part of this.parts) if (!part.undo && part.isNeeded()) part.undo = part.install();
    this.state.signals.review();
  }

  /** Logs a text of the host's own logging for the running task. `print` shows it where no logger of ours does. */
  logText(priority: Priority, text: string | undefined, print: () => void): void {
    this.logWhole(priority, text, (isSilent) => isSilent || print());
    if (priority === 'error' && text === undefined) this.printAfterFault(print);
  }

  /** For the host's own words on a failure. `print` must do nothing if it has been called before. */
  printAfterFault(print: () => void): void {
    this.hostErrors.withhold(this.sessionOf(undefined)?.build, () => this.scopes.run('listener', print));
  }

  /** For `log.info` and its kin. */
  log(priority: Priority, text: string): void {
    this.logWhole(priority, text, (isSilent) => {
      const level = (isSilent && this.sessionOf(this.scopes.currentRun())?.logging?.level) || 'info';
      const stream = isShown(priority, isSilent ? 'error' : 'warn') ? 'stderr' : 'stdout';
      if (isShown(priority, level)) process[stream].write(`${text}\n`);
    });
  }

  private logWhole(priority: Priority, text: string | undefined, print: (isSilent: boolean) => void): void {
    const run = this.scopes.currentRun();
    const session = this.scopes.current === 'listener' ? undefined : this.sessionOf(run);
    if (session) session.output.log(run, priority, text, print);
    else print(false);
  }

  private get needsFinishing(): boolean {
    return (
      this.children.capture?.hasChildren ||
      this.state.terminal.screen.footer?.needsErasing ||
      this.sessions.some(
        ({ setup, output, build }) => !setup.isConsoleOnly || output.isHolding || build?.checks.isStanding,
      )
    );
  }

  private watchEnd(): Undo {
    return watchProcessEnd(this.state, {
      origin: () => this.scopes.currentRun(),
      // An exit handler runs in the context of whatever ended the process, but is not that task's code.
      exiting: () => this.scopes.leaveTask(),
      ended: (ending) => {
        const reported = this.sessions.toReversed().map((session) => session.processEnded(ending));
        for (const { setup } of this.sessions) setup.leave();
        this.children.capture?.letChildrenGo();
        return reported.includes(true);
      },
    });
  }
}
