import { messageOf, UsageError } from '../events/errors';
import { Secrets } from '../events/secrets';
import { terminal, warn } from '../capture/terminal';
import { type Host, importChosen, Logging } from '../wiring/logging';
import { mergeOptions, type Options } from '../options/options';
import { type CommandLine, defaultSettings, type Place, resolveSettings, type Settings } from '../options/settings';
import { projectDirOf, projectNameOf } from './project';
import { scope } from './scope';

/** How a session was started. */
export interface Launch {
  buildFile: string;
  readonly launchDir: string;
  readonly baseDir: string;
  /** Present under gulp-cli, whose exit status is then the outcome. */
  readonly commandLine?: (readsFlags: boolean) => CommandLine;
}

/** A session's options, and the loggers that are made from them as late as possible. */
export class Setup {
  logging?: Logging;
  private options: Options = {};
  private resolved?: Settings;
  private isOutdated = false;
  private readonly host: Host = {
    ...terminal,
    warn,
    secrets: new Secrets(process.env),
    uncaptured: (action) => scope.run('listener', action),
  };

  constructor(readonly launch: Launch) {}

  get readsFlags(): boolean {
    return this.options.flags !== false;
  }

  get capturesChildren(): boolean {
    try {
      return this.settings.captureChildren !== false;
    } catch {
      // The mistake is reported when the build starts.
      return true;
    }
  }

  /** Returns the names of the options that need new loggers, and so cannot apply to a build that has started. */
  configure(options: Options): string[] {
    this.options = mergeOptions(this.options, options);
    for (const secret of options.secrets ?? []) if (secret !== undefined) this.host.secrets.add(secret);
    this.resolved = undefined;
    const later = Object.keys(options).filter((name) => name !== 'secrets' && name !== 'captureChildren');
    this.isOutdated ||= later.length > 0;
    return later;
  }

  /** Loads the chosen modules. Returns a promise only if one of them needs `import()`. */
  importModules(): Promise<unknown> | undefined {
    return this.host.uncaptured(() => importChosen(this.settings));
  }

  /** The loggers for the next build. Throws a UsageError if the settings are wrong. */
  open(): Logging {
    return this.logging && !this.isOutdated ? this.logging : this.create(this.settings);
  }

  /** DefaultLogger alone, whatever the settings say. */
  openDefault(): Logging {
    return this.create(defaultSettings({}, this.place));
  }

  close(): void {
    this.logging?.close();
    this.logging = undefined;
  }

  report(error: unknown): void {
    const text = error instanceof UsageError ? error.message : ((error as Error).stack ?? messageOf(error));
    warn(this.host.secrets.mask(text));
  }

  private get settings(): Settings {
    return (this.resolved ??= resolveSettings(this.options, this.place, this.launch.commandLine?.(this.readsFlags)));
  }

  private get place(): Place {
    return { ...this.launch, projectDir: projectDirOf(this.launch.buildFile) };
  }

  private create(settings: Settings): Logging {
    this.close();
    this.isOutdated = false;
    const { buildFile, baseDir } = this.launch;
    return (this.logging = new Logging(settings, { name: projectNameOf(buildFile), buildFile, baseDir }, this.host));
  }
}
