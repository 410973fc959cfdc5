import { unwatchEnvironment, watchedEnvironment } from '../process/environment';
import { reviewSignals } from '../process/signals';
import { PARENT_VARIABLE } from '../process/sink';
import { terminal, warn } from '../console/terminal';
import { later } from '../system/timers';
import { messageOf, UsageError } from '../events/errors';
import { Secrets } from '../secrets/secrets';
import { mergeOptions, type Options } from '../options/options';
import {
  type CommandLine,
  defaultSettings,
  type ParentSettings,
  type Place,
  resolveSettings,
  type Settings,
} from '../options/settings';
import { isConsoleOnly } from '../reporting/chosen';
import { importChosen, type LoggerSet } from '../reporting/logger-set';
import { Logging } from '../reporting/logging';
import type { LoggerEnvironment } from '../reporting/environment';
import type { Keeper } from '../recovery/keeper';
import { projectDirOf, projectNameOf } from '../build/project';
import { scope } from '../build/scope';
import type { SubBuildSender } from '../sub-builds/sender';

/** How a session was started. */
export interface Launch {
  buildFile: string;
  readonly launchDir: string;
  readonly baseDir: string;
  /** Present under the host's own command, whose exit status is then the outcome. */
  readonly commandLine?: (readsFlags: boolean) => CommandLine;
}

// Taken away, so that the tasks see the environment that they would have had.
const handshake = process.env[PARENT_VARIABLE];
delete process.env[PARENT_VARIABLE];

const within = (): typeof import('../sub-builds/settings') =>
  require('../sub-builds/settings') as typeof import('../sub-builds/settings');

/** A session's options, and the loggers that are made from them as late as possible. */
export class Setup {
  logging?: Logging;
  keeper?: Keeper;
  /** Present while this session's builds are sub-builds of another process's. */
  sender?: SubBuildSender;
  private options: Options = {};
  private resolved?: Settings;
  private isOutdated = false;
  private offer?: { readonly loggers: LoggerSet; readonly fileCount: number; readonly terms?: ParentSettings };
  private readonly host: LoggerEnvironment = {
    ...terminal,
    warn,
    secrets: new Secrets(watchedEnvironment()),
    later,
    openFooter: () => (require('../children/footer') as typeof import('../children/footer')).openFooter(),
    uncaptured: (action) => scope.run('listener', action),
  };

  constructor(readonly launch: Launch) {}

  get secrets(): Secrets {
    return this.host.secrets;
  }

  get readsFlags(): boolean {
    return this.options.flags !== false;
  }

  get capturesChildren(): boolean {
    return this.tentative?.captureChildren !== false;
  }

  /** The user wants children's output even where that costs them their terminal. */
  get insistsOnChildren(): boolean {
    return this.tentative?.captureChildren === true;
  }

  /** What the sub-builds have to know; nothing if there are to be none. */
  get terms(): ParentSettings | undefined {
    const loggers = this.logging?.loggers;
    if (!loggers) return undefined;
    const { settings, entries, destinations } = loggers;
    // Files are only ever added.
    if (this.offer?.loggers !== loggers || this.offer.fileCount !== destinations.files.size) {
      const chosen = entries.map((entry) => entry.chosen);
      const terms = within().allowsSubBuilds(settings)
        ? within().parentSettingsOf(settings, chosen, destinations.files, this.masks)
        : undefined;
      this.offer = { loggers, fileCount: destinations.files.size, terms };
    }
    return this.offer.terms;
  }

  get isConsoleOnly(): boolean {
    if (this.logging) return this.logging.isConsoleOnly;
    const { tentative } = this;
    return !tentative || isConsoleOnly(tentative);
  }

  /** Returns the names of the options that need new loggers, and so cannot apply to a build that has started. */
  configure(options: Options): string[] {
    this.options = mergeOptions(this.options, options);
    for (const secret of options.secrets ?? []) if (secret !== undefined) this.host.secrets.add(secret);
    this.resolved = undefined;
    const deferred = Object.keys(options).filter((name) => name !== 'secrets' && name !== 'captureChildren');
    this.isOutdated ||= deferred.length > 0;
    reviewSignals();
    return deferred;
  }

  /** Loads the chosen modules. Returns a promise only if one of them needs `import()`. */
  importModules(): Promise<unknown> | undefined {
    return this.host.uncaptured(() => importChosen(this.settings));
  }

  /** The loggers for the next build. Throws a UsageError if the settings are wrong. */
  open(): Logging {
    this.isOutdated ||= this.sender?.hasParent === false;
    return this.logging && !this.isOutdated ? this.logging : this.create(this.settings);
  }

  /** DefaultLogger alone, whatever the settings say. */
  openDefault(): Logging {
    return this.create(defaultSettings({}, this.place));
  }

  close(): void {
    this.leave();
    this.logging?.close();
    this.logging = undefined;
  }

  /** The process is ending in good order. */
  leave(): void {
    this.logging?.loggers.destinations.logFile?.buildFinished();
    this.keeper?.dismiss();
    this.keeper = undefined;
  }

  report(error: unknown): void {
    const text = error instanceof UsageError ? error.message : ((error as Error).stack ?? messageOf(error));
    warn(this.host.secrets.mask(text));
  }

  private get masks(): boolean {
    const { logging, sender } = this;
    return !logging?.isConsoleOnly || logging.loggers.logger.needs.masks !== undefined || sender?.terms.masks === true;
  }

  private get settings(): Settings {
    return (this.resolved ??= resolveSettings(this.options, this.place, this.launch.commandLine?.(this.readsFlags)));
  }

  /** Nothing if the settings hold a mistake, which is reported when the build starts. */
  private get tentative(): Settings | undefined {
    try {
      return this.settings;
    } catch {
      return undefined;
    }
  }

  private get place(): Place {
    return { ...this.launch, projectDir: projectDirOf(this.launch.buildFile) };
  }

  private create(given: Settings): Logging {
    this.close();
    this.isOutdated = false;
    this.sender = handshake && within().allowsSubBuilds(given) ? findParent(handshake, this.sender) : undefined;
    const settings = this.sender ? within().subBuildSettings(given, this.sender.terms) : given;
    const { buildFile, baseDir } = this.launch;
    const logging = new Logging(settings, { name: projectNameOf(buildFile), buildFile, baseDir }, this.host);
    this.logging = logging;
    this.sender?.connect(logging.loggers.context);
    // Watching is a change to `process.env`, however slight, and only masking needs it.
    if (!this.masks) unwatchEnvironment();
    logging.journal = this.keeper = startKeeper(logging.loggers);
    reviewSignals();
    return logging;
  }
}

function findParent(variable: string, known: SubBuildSender | undefined): SubBuildSender | undefined {
  const sender =
    known ?? (require('../sub-builds/sender') as typeof import('../sub-builds/sender')).SubBuildSender.to(variable);
  return sender?.hasParent ? sender : undefined;
}

/** A keeper is for what exists only once the build has ended: reports, mail, and output that is held back. */
function startKeeper(loggers: LoggerSet): Keeper | undefined {
  const isNeeded = loggers.entries.some(
    ({ chosen: { needs }, grouper, isText }) => needs.writes === 'document' || needs.sends || (grouper && isText),
  );
  if (!isNeeded) return undefined;
  const { Keeper, withoutKeeper } = require('../recovery/keeper') as typeof import('../recovery/keeper');
  try {
    return new Keeper(loggers);
  } catch (error) {
    loggers.context.warn(withoutKeeper(error));
    return undefined;
  }
}
