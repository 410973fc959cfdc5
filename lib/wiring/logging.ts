import { isCiCommand } from '../events/ci-commands';
import { Dispatcher, Guard } from '../events/dispatcher';
import { type BuildLogger, type EventHandler, notify, type Output, type Project } from '../events/events';
import { isShown, type Priority } from '../events/priority';
import { messageOf, UsageError } from '../events/errors';
import type { Secrets } from '../events/secrets';
import type { LoggerContext } from '../loggers/context';
import type { LiveFile } from '../loggers/files/live-file';
import type { Folding } from '../loggers/grouper';
import {
  commandsAlsoToConsole,
  commandsToConsole,
  masksFirst,
  type Streams,
  upToLevel,
  withoutCommands,
} from './layers';
import { chooseMembers, type Member } from './chosen';
import { type BuiltIn, createBuiltIn, findBuiltIn } from './built-ins';
import { type ProjectFacts, projectProperties } from '../options/project-properties';
import type { Settings } from '../options/settings';

/** What the loggers need from the process that they run in. */
export interface Host {
  readonly stdout: Output;
  readonly stderr: Output;
  readonly secrets: Secrets;
  warn(text: string): void;
  /** Runs code whose own output is to go straight to the console, and not to the listeners. */
  uncaptured<T>(action: () => T): T;
}

/** The logger and the listeners of a run, made from its settings and wired to their streams. */
export class Logging {
  readonly project: Project;
  readonly level: Priority;
  /** The host's own console output stays as it is. */
  readonly keepsHostOutput: boolean;
  /** The log file, if that output is to go there. */
  readonly hostOutputFile?: Output;
  /** A document is written to standard output, so all other text must go to standard error. */
  readonly reservesStdout: boolean;
  private readonly announces: boolean;
  private readonly dispatcher = new Dispatcher();
  private readonly context: LoggerContext;
  private readonly logFile?: LiveFile;

  /** Throws a UsageError if the run should not start. */
  constructor(
    private readonly settings: Settings,
    facts: ProjectFacts,
    private readonly host: Host,
  ) {
    const { secrets } = host;
    const warn = (text: string): void => host.warn(secrets.mask(text));
    const access = projectProperties(settings, facts, warn);
    secrets.add(access.properties.exact('MailLogger.password') ?? '');
    this.level = settings.level;
    this.project = { ...facts, properties: access.properties.toRecord() };

    const [logger, ...listeners] = chooseMembers(settings);
    const { name, writes, fileKey = '' } = logger.builtIn ?? {};
    const isDocument = writes === 'document';
    this.keepsHostOutput = name === 'gulp';
    this.reservesStdout = isDocument && !settings.logFile && !access.properties.text(fileKey);
    this.announces =
      isShown('info', settings.level) && !settings.silent && !this.keepsHostOutput && !this.reservesStdout;
    const out = this.reservesStdout ? host.stderr : host.stdout;
    this.context = {
      ...access,
      secrets,
      warn,
      out,
      err: host.stderr,
      level: settings.level,
      searchPath: settings.searchPath,
    };

    // Users' modules first: a mistake in a name should stop the run before any file is emptied.
    const custom = [logger, ...listeners].map((each, index) => !each.builtIn && this.createCustom(each, index === 0));
    if (settings.logFile) this.logFile = this.openLogFile(settings.logFile, isDocument);
    const { logFile } = this;
    const file = logFile && { write: (text: string) => logFile.write(secrets.mask(text)) };
    const streams = file ? { out: file, err: file } : { out, err: host.stderr };
    this.hostOutputFile = this.keepsHostOutput ? file : undefined;
    const destination = settings.logFile ?? host.stdout;
    this.addLogger(
      logger,
      custom[0] || this.create(logger, writes === 'elsewhere' ? streams : { destination }),
      streams,
    );
    listeners.forEach((each, index) => this.addListener(each, custom[index + 1] || this.create(each, {})));
  }

  readonly fire: EventHandler = (name, event) => {
    if (event.message !== undefined) {
      if (!isCiCommand(event.message)) return this.dispatcher.fire(name, event);
      this.host.secrets.learnFrom(event.message);
      return this.dispatcher.fire(name, { ...event, isCommand: true });
    }
    this.host.secrets.expectNew();
    // In Ant this line is the launcher's: it is never coloured, mailed or written to the log file.
    if (name === 'buildStarted' && this.announces) this.host.stdout.write(`Buildfile: ${event.project.buildFile}\n`);
    this.dispatcher.fire(name, event);
    if (name === 'buildFinished') this.logFile?.restore();
  };

  close(): void {
    this.logFile?.close();
  }

  private create({ builtIn }: Member, extra: Partial<LoggerContext>): BuildLogger {
    return this.host.uncaptured(() => createBuiltIn(builtIn as BuiltIn, { ...this.context, ...extra }));
  }

  private createCustom({ choice }: Member, isLogger: boolean): BuildLogger {
    return this.host.uncaptured(() => modules().createCustom(choice, isLogger ? 'logger' : 'listener', this.settings));
  }

  /** A document replaces the file when the build ends, so for that the file is only tried. */
  private openLogFile(path: string, isDocument: boolean): LiveFile | undefined {
    const { LiveFile } = require('../loggers/files/live-file') as typeof import('../loggers/files/live-file');
    try {
      const file = new LiveFile(path, { append: isDocument, warn: this.context.warn, fallback: this.host.stdout });
      if (!isDocument) return file;
      file.close();
      return undefined;
    } catch (error) {
      throw new UsageError(
        `Cannot write the log file ${path}: ${messageOf(error)}. Name a file in a folder that you can write to.`,
      );
    }
  }

  private addLogger(chosen: Member, logger: BuildLogger, streams: Streams): void {
    const { context, settings } = this;
    this.add(chosen, logger, streams, (deliver, group) => {
      if (isText(logger)) {
        const keepsCommands = this.logFile !== undefined || chosen.builtIn?.name === 'mail';
        const grouped = group((keepsCommands ? commandsAlsoToConsole : commandsToConsole)(deliver, context));
        return upToLevel(masksFirst(grouped, context), settings.level, 'passed');
      }
      if (!chosen.builtIn) return upToLevel(group(deliver), settings.level);
      // A JSON log is for reading later at any level.
      const filtered = chosen.builtIn.name === 'json' ? deliver : upToLevel(deliver, settings.level);
      return this.keepsHostOutput && !this.hostOutputFile ? filtered : commandsAlsoToConsole(filtered, context);
    });
  }

  private addListener(chosen: Member, listener: BuildLogger): void {
    if (!isText(listener)) return this.add(chosen, listener, undefined, (deliver) => deliver);
    const isMail = chosen.builtIn?.name === 'mail';
    const nowhere = { write() {} };
    this.add(chosen, listener, isMail ? { out: nowhere, err: nowhere } : this.context, (deliver, group) =>
      upToLevel(isMail ? group(deliver) : withoutCommands(group(deliver)), this.settings.level),
    );
  }

  private add(
    { choice, builtIn }: Member,
    listener: BuildLogger,
    streams: Streams | undefined,
    wrap: (deliver: EventHandler, group: (next: EventHandler) => EventHandler) => EventHandler,
  ): void {
    const { host, settings } = this;
    const { warn } = this.context;
    const guard = new Guard(builtIn?.className ?? modules().nameOf(choice), warn);
    // Other people's code may print, and may write on the event. So may a project's own log4js appenders.
    const isForeign = !builtIn || builtIn.name === 'log4j';
    const deliver: EventHandler = isForeign
      ? (name, event) => guard.run(() => host.uncaptured(() => notify(listener, name, { ...event })))
      : (name, event) => notify(listener, name, event);
    const group = (next: EventHandler): EventHandler => {
      if (!settings.grouped && !builtIn?.isGrouped) return next;
      const { Grouper } = require('../loggers/grouper') as typeof import('../loggers/grouper');
      return new Grouper(next, { folding: builtIn ? (listener as Folding) : {}, warn, guard }).handle;
    };
    if (streams) {
      guard.run(() =>
        host.uncaptured(() => {
          listener.setMessageOutputLevel?.(settings.level);
          listener.setOutputPrintStream?.(streams.out);
          listener.setErrorPrintStream?.(streams.err);
          listener.setEmacsMode?.(settings.emacs || settings.silent);
        }),
      );
    }
    this.dispatcher.add(wrap(deliver, group), guard);
  }
}

/** By its shape, since the user's class may extend the DefaultLogger of another copy of this package. */
function isText(logger: BuildLogger): boolean {
  return 'printMessage' in logger;
}

function modules(): typeof import('./user-modules') {
  return require('./user-modules') as typeof import('./user-modules');
}

/** Loads the ES modules among the chosen. Returns no promise if the build need not wait for any. */
export function importChosen(settings: Settings): Promise<unknown> | undefined {
  const hasModules = [settings.logger, ...settings.listeners].some(
    (each) => typeof each === 'string' && !findBuiltIn(each),
  );
  return hasModules ? modules().importModules(settings) : undefined;
}
