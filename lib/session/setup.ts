import { basename } from 'node:path';
import type { Host } from '../build/host';
import type { Chunk } from '../events/chunk';
import { messageOf, UsageError } from '../events/errors';
import { pastMockFs } from '../system/mock-fs';
import { Secrets } from '../secrets/secrets';
import type { ProjectFacts } from '../options/project-properties';
import { mergeOptions, type Options } from '../options/options';
import { execRun } from '../options/exec-run';
import {
  type Command,
  type CommandLine,
  defaultSettings,
  type Place,
  resolveSettings,
  type Settings,
} from '../options/settings';
import { chooseAll, type Chosen, isConsoleOnly, takingPart, usesPriorities } from '../reporting/chosen';
import { importChosen } from '../reporting/logger-set';
import { Logging } from '../reporting/logging';
import type { LoggerEnvironment } from '../reporting/environment';
import type { Keeper } from '../recovery/keeper';
import { projectDirOf, projectNameOf } from '../build/project';
import type { Shared } from './shared';
import type { BothStreams } from '../children/sink';
import type { EventPipe, ParentBuild } from '../sub-builds';
import type { HandshakeWriter } from '../sub-builds/handshake-writer';
import type { SubBuildSender } from '../sub-builds/sender';

/** How a session was started. */
export interface Launch {
  readonly host: Host;
  buildFile: string;
  readonly launchDir: string;
  readonly baseDir: string;
  /** Present under the host's own command, whose exit status is then the outcome. */
  readonly commandLine?: (readsFlags: boolean) => CommandLine;
}

export const subBuilds = (): typeof import('../sub-builds') =>
  require('../sub-builds') as typeof import('../sub-builds');
const handshakes = (): typeof import('../sub-builds/handshake-writer') =>
  require('../sub-builds/handshake-writer') as typeof import('../sub-builds/handshake-writer');
const recovery = (): typeof import('../recovery') => require('../recovery') as typeof import('../recovery');

/** A session's options, and the loggers that are made from them as late as possible. */
export class Setup {
  logging?: Logging;
  keeper?: Keeper;
  /** The build above this process. */
  parent?: ParentBuild;
  /** Present during the start of a child that gets one. */
  eventPipe?: EventPipe;
  private readonly words = process.argv.slice(2);
  private options: Options = {};
  private resolved?: Settings;
  private isOutdated = false;
  private handshakes?: HandshakeWriter;
  private readonly environment: LoggerEnvironment;
  private hasTriedKeeper = false;

  constructor(
    readonly launch: Launch,
    private readonly shared: Shared,
  ) {
    const { state, scopes } = shared;
    const { stdout, stderr, warn } = state.terminal;
    this.environment = {
      stdout,
      stderr,
      warn,
      secrets: new Secrets(() => process.env),
      later: state.timers.later,
      openFooter: () => (require('../console/footer') as typeof import('../console/footer')).openFooter(state),
      uncaptured: (action) => scopes.run('listener', () => pastMockFs(action)),
    };
  }

  get secrets(): Secrets {
    return this.environment.secrets;
  }

  /** Present while a parent build takes this session's output. */
  get sender(): SubBuildSender | undefined {
    const sender = this.parent?.sender;
    return sender?.isListener ? undefined : sender;
  }

  get showsPipes(): boolean {
    const isShown = this.logging?.loggers.entries.some(({ chosen }) => chosen.needs.showsPipes);
    return isShown || this.parent?.sender?.parent.showsPipes === true;
  }

  get commandLine(): CommandLine | undefined {
    return this.launch.commandLine?.(this.readsFlags);
  }

  /** Nothing if the settings hold a mistake, which is reported when the build starts. */
  get tentative(): Settings | undefined {
    try {
      return this.settings;
    } catch {
      return undefined;
    }
  }

  get readsFlags(): boolean {
    return this.shared.isInvited && this.options.flags !== false;
  }

  get capturesChildren(): boolean {
    return this.tentative?.captureChildren !== false;
  }

  /** The user wants children's output even where that costs them their terminal. */
  get insistsOnChildren(): boolean {
    return this.tentative?.captureChildren === true;
  }

  get usesPriorities(): boolean {
    const { tentative } = this;
    // A parent that does not use them gives both streams one channel, and so does not mind.
    return this.sender
      ? !this.shared.children.capture?.channels.areStreamsOne
      : !tentative || usesPriorities(tentative);
  }

  /** Also a child that keeps the real streams must hold neither a signal up nor the footer on the screen. */
  get needsSpawnHook(): boolean {
    const { tentative } = this;
    if (!tentative || tentative.captureChildren !== false || !this.isConsoleOnly) return true;
    return chooseAll(tentative)[0].needs.hearsAtOnce === true;
  }

  /** The host prints for itself, and no logger of ours has anything to do. */
  get isHostAlone(): boolean {
    const { tentative, logging } = this;
    if (!tentative || !logging?.keepsHostOutput || !logging.isConsoleOnly) return false;
    return !this.isOutdated || (isConsoleOnly(tentative) && chooseAll(tentative)[0].needs.keepsHostOutput === true);
  }

  get isConsoleOnly(): boolean {
    if (this.logging) return this.logging.isConsoleOnly;
    const { tentative } = this;
    return !tentative || isConsoleOnly(tentative);
  }

  /** What to tell a child that starts now. */
  handshakeFor(captured: BothStreams | undefined): string | undefined {
    // A script or a package manager that has this package preloaded may never run a build. Its children then must report.
    if (!this.launch.commandLine && !this.logging) return this.shared.parentVariable;
    return (this.handshakes ??= new (handshakes().HandshakeWriter)(this)).valueFor(captured, this.eventPipe?.terms);
  }

  /** Returns the names of the options that need new loggers, and so cannot apply to a build that has started. */
  configure(options: Options): string[] {
    this.options = mergeOptions(this.options, options);
    for (const secret of options.secrets ?? []) if (secret !== undefined) this.environment.secrets.add(secret);
    this.resolved = undefined;
    const deferred = Object.keys(options).filter((name) => name !== 'secrets' && name !== 'captureChildren');
    this.isOutdated ||= deferred.length > 0;
    return deferred;
  }

  /** Has a keeper stand by before the first task, if reports are chosen or `held` output has to wait. */
  keepWhileLoading(held?: Chunk): void {
    const { tentative } = this;
    const isNeeded = held || this.keeper || (tentative && takingPart(tentative).some(isFinishedAtEnd));
    if (!tentative || !isNeeded) return;
    if (!held || !this.keeper) this.startKeeper()?.expectBuild(tentative, this.facts);
    if (held) this.keeper?.hold(held);
  }

  removeStaleReports(): void {
    if (!this.logging) return;
    const { reports, context, logPath } = this.logging.loggers;
    for (const path of reports) recovery().removeStaleReport(path, { ...context, destination: logPath });
  }

  /** Loads the chosen modules. Returns a promise only if one of them needs `import()`. */
  importModules(): Promise<unknown> | undefined {
    return this.environment.uncaptured(() => importChosen(this.settings));
  }

  /** The loggers for the next build. Throws a UsageError if the settings are wrong. */
  open(): Logging {
    if (this.parent?.hasLeft) {
      this.isOutdated = true;
      this.resolved = undefined;
    }
    return this.logging && !this.isOutdated ? this.logging : this.create(this.settings);
  }

  /** For a build that has an ending to tell. If the settings are wrong, this says so and gives DefaultLogger alone. */
  openAnyway(): Logging {
    try {
      return this.open();
    } catch (error) {
      this.report(error);
      return this.create(this.beneathParent(defaultSettings({}, this.place), this.launch.commandLine && { flags: [] }));
    }
  }

  close(): void {
    this.leave();
    this.logging?.close();
    this.logging = undefined;
  }

  /** The process is ending in good order. */
  leave(): void {
    this.logging?.loggers.destinations.logFile?.buildFinished();
    this.dismissKeeper();
  }

  report(error: unknown): void {
    const text = error instanceof UsageError ? error.message : ((error as Error).stack ?? messageOf(error));
    this.environment.warn(this.environment.secrets.mask(text));
  }

  private get settings(): Settings {
    return (this.resolved ??= this.resolve());
  }

  private get place(): Place {
    return { ...this.launch, projectDir: projectDirOf(this.launch.buildFile, this.launch.host) };
  }

  private get facts(): ProjectFacts {
    const { buildFile, baseDir, host } = this.launch;
    return { name: projectNameOf(buildFile, host), buildFile, baseDir };
  }

  private resolve(): Settings {
    const { commandLine } = this;
    const settings = this.beneathParent(resolveSettings(this.options, this.place, commandLine), commandLine);
    return settings.properties.text('Reports.dir') ? { ...settings, command: this.command } : settings;
  }

  private get command(): Command {
    const { name: project, buildFile, baseDir } = this.facts;
    const program = this.launch.commandLine ? this.launch.host.name.toLowerCase() : basename(buildFile);
    return { words: [program, ...this.words], project, buildFile, baseDir, pid: process.pid };
  }

  private beneathParent(given: Settings, commandLine?: CommandLine): Settings {
    const { parentVariable, isInvited, state } = this.shared;
    const mayHaveParent = parentVariable !== undefined || !isInvited || execRun();
    if (!this.parent?.isPresent || this.parent.settings.isJob)
      this.parent = mayHaveParent ? subBuilds().ParentBuild.find(this.shared, state.terminal) : undefined;
    return this.parent?.adapt(given, commandLine, this.launch) ?? given;
  }

  private create(settings: Settings): Logging {
    if (this.logging) this.close();
    this.isOutdated = false;
    const logging = (this.logging = new Logging(settings, this.facts, this.environment));
    const { loggers } = logging;
    this.parent?.sender?.connect(loggers.context);
    if (loggers.entries.some(({ chosen, grouper, isText }) => isFinishedAtEnd(chosen) || (grouper && isText)))
      logging.journal = this.startKeeper()?.follow(loggers);
    else this.dismissKeeper();
    this.shared.review();
    return logging;
  }

  private startKeeper(): Keeper | undefined {
    if (!this.hasTriedKeeper) this.keeper = recovery().Keeper.start(this.environment);
    this.hasTriedKeeper = true;
    return this.keeper;
  }

  private dismissKeeper(): void {
    this.keeper?.dismiss();
    [this.keeper, this.hasTriedKeeper] = [undefined, false];
  }
}

/** A keeper is for what exists only once the build has ended: reports, mail, and output that is held back. */
function isFinishedAtEnd({ needs }: Chosen): boolean {
  return needs.writes === 'document' || needs.sends === true;
}
