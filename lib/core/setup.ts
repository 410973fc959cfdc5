import { unwatchEnvironment, watchedEnvironment } from '../capture/environment';
import { reviewSignals } from '../capture/signals';
import { PARENT_VARIABLE } from '../capture/sink';
import { terminal, warn } from '../capture/terminal';
import { later } from '../capture/timers';
import { messageOf, UsageError } from '../events/errors';
import { Secrets } from '../events/secrets';
import { mergeOptions, type Options } from '../options/options';
import {
  type CommandLine,
  defaultSettings,
  type ParentTerms,
  type Place,
  resolveSettings,
  type Settings,
} from '../options/settings';
import { isConsoleOnly } from '../wiring/chosen';
import { importChosen, type Lineup } from '../wiring/lineup';
import { Logging } from '../wiring/logging';
import type { Surroundings } from '../wiring/surroundings';
import type { Keeper } from './keeper';
import { projectDirOf, projectNameOf } from './project';
import { scope } from './scope';
import type { Uplink } from './sub-builds/uplink';

/** How a session was started. */
export interface Launch {
  buildFile: string;
  readonly launchDir: string;
  readonly baseDir: string;
  /** Present under the host's own command, whose exit status is then the outcome. */
  readonly commandLine?: (readsFlags: boolean) => CommandLine;
}

// Taken away, so that the tasks see the environment that they would have had.
const invitation = process.env[PARENT_VARIABLE];
delete process.env[PARENT_VARIABLE];

const within = (): typeof import('../wiring/within') =>
  require('../wiring/within') as typeof import('../wiring/within');

/** A session's options, and the loggers that are made from them as late as possible. */
export class Setup {
  logging?: Logging;
  keeper?: Keeper;
  /** Present while this session's builds are sub-builds of another process's. */
  uplink?: Uplink;
  private options: Options = {};
  private resolved?: Settings;
  private isOutdated = false;
  private offer?: { readonly lineup: Lineup; readonly fileCount: number; readonly terms?: ParentTerms };
  private readonly host: Surroundings = {
    ...terminal,
    warn,
    secrets: new Secrets(watchedEnvironment()),
    later,
    openFooter: () => (require('../capture/footer') as typeof import('../capture/footer')).openFooter(),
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
  get terms(): ParentTerms | undefined {
    const lineup = this.logging?.lineup;
    if (!lineup) return undefined;
    const { settings, members, outlets } = lineup;
    // Files are only ever added.
    if (this.offer?.lineup !== lineup || this.offer.fileCount !== outlets.files.size) {
      const chosen = members.map((member) => member.chosen);
      const terms = within().allowsSubBuilds(settings)
        ? within().termsOf(settings, chosen, outlets.files, this.masks)
        : undefined;
      this.offer = { lineup, fileCount: outlets.files.size, terms };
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
    this.isOutdated ||= this.uplink?.hasParent === false;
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
    this.logging?.lineup.outlets.logFile?.buildFinished();
    this.keeper?.dismiss();
    this.keeper = undefined;
  }

  report(error: unknown): void {
    const text = error instanceof UsageError ? error.message : ((error as Error).stack ?? messageOf(error));
    warn(this.host.secrets.mask(text));
  }

  private get masks(): boolean {
    const { logging, uplink } = this;
    return !logging?.isConsoleOnly || logging.lineup.logger.needs.masks !== undefined || uplink?.terms.masks === true;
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
    this.uplink = invitation && within().allowsSubBuilds(given) ? findParent(invitation, this.uplink) : undefined;
    const settings = this.uplink ? within().settingsWithin(given, this.uplink.terms) : given;
    const { buildFile, baseDir } = this.launch;
    const logging = new Logging(settings, { name: projectNameOf(buildFile), buildFile, baseDir }, this.host);
    this.logging = logging;
    this.uplink?.connect(logging.lineup.context);
    // Watching is a change to `process.env`, however slight, and only masking needs it.
    if (!this.masks) unwatchEnvironment();
    logging.witness = this.keeper = startKeeper(logging.lineup);
    reviewSignals();
    return logging;
  }
}

function findParent(variable: string, known: Uplink | undefined): Uplink | undefined {
  const uplink = known ?? (require('./sub-builds/uplink') as typeof import('./sub-builds/uplink')).Uplink.to(variable);
  return uplink?.hasParent ? uplink : undefined;
}

/** A keeper is for what exists only once the build has ended: reports, mail, and output that is held back. */
function startKeeper(lineup: Lineup): Keeper | undefined {
  const isNeeded = lineup.members.some(
    ({ chosen: { needs }, grouper, isText }) => needs.writes === 'document' || needs.sends || (grouper && isText),
  );
  if (!isNeeded) return undefined;
  const { Keeper, withoutKeeper } = require('./keeper') as typeof import('./keeper');
  try {
    return new Keeper(lineup);
  } catch (error) {
    lineup.context.warn(withoutKeeper(error));
    return undefined;
  }
}
