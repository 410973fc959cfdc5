import { now } from '../system/clock';
import { flushBatch } from '../events/batch';
import { isCiCommand } from '../events/ci-commands';
import { Dispatcher } from '../events/dispatcher';
import type { BuildEvent, EventHandler, EventName, Output, Project } from '../events/events';
import { isShown, type Priority } from '../events/priority';
import type { LineKind } from '../events/line-kind';
import { asText } from '../loggers/defuse';
import { describeRebuild } from '../loggers/rebuild';
import type { ProjectFacts } from '../options/project-properties';
import type { Settings } from '../options/settings';
import { isConsoleOnly } from './chosen';
import { createLoggerSet, type LoggerSet } from './logger-set';
import type { LoggerEntry } from './logger-entry';
import type { LoggerEnvironment, JournalWriter } from './environment';
import { extras } from './load-extras';
import type { DelayedMessages } from './delayed-messages';

/** Hands a run's events to its logger and listeners. */
export class Logging {
  readonly loggers: LoggerSet;
  readonly project: Project;
  readonly level: Priority;
  /** The host's own console output stays as it is. */
  readonly keepsHostOutput: boolean;
  /** The log file, if that output is to go there. */
  readonly hostOutputFile?: Output;
  /** Nothing is left to do when the run ends. */
  readonly isConsoleOnly: boolean;
  journal?: JournalWriter;
  private readonly logger = new Dispatcher();
  private readonly onConsole = new Dispatcher();
  private readonly others = new Dispatcher();
  private readonly grouped: LoggerEntry[];
  private delayed?: DelayedMessages;
  private lineKind?: LineKind;
  private retract?: () => void;
  private timer?: { readonly due: number; readonly cancel?: () => void };

  /** Throws a UsageError if the run should not start. */
  constructor(
    settings: Settings,
    facts: ProjectFacts,
    private readonly environment: LoggerEnvironment,
  ) {
    const { project, logger, entries, destinations } = (this.loggers = createLoggerSet(settings, facts, environment));
    this.project = project;
    this.level = settings.level;
    this.isConsoleOnly = isConsoleOnly(settings);
    this.keepsHostOutput = logger.needs.keepsHostOutput === true;
    this.hostOutputFile = this.keepsHostOutput ? destinations.logFile : undefined;
    this.grouped = entries.filter(({ grouper }) => grouper);
    for (const { isOnConsole, isLogger, handle, guard } of entries) {
      (!isOnConsole ? this.others : isLogger ? this.logger : this.onConsole).add(handle, guard);
    }
  }

  /** Whether the console gets a line of ours at the start of each build. */
  get announcesBuilds(): boolean {
    const { settings, destinations } = this.loggers;
    return isShown('info', this.level) && !settings.silent && !this.keepsHostOutput && !destinations.reservesStdout;
  }

  /** Whether the console gets the failures that the host knows nothing of. */
  get printsFindings(): boolean {
    const { entries } = this.loggers;
    return entries.some(
      ({ chosen, isText, isOnConsole }) => (isText && isOnConsole) || chosen.builtIn?.name === 'problems',
    );
  }

  readonly fire: EventHandler = (name, given) => {
    const event = given.message !== undefined && isCiCommand(given.message) ? { ...given, isCommand: true } : given;
    if (event.isCommand) this.environment.secrets.learnFrom(event.message ?? '');
    if (name === 'buildFinished') this.environment.secrets.readEnvironment();
    else if (event.message === undefined && !name.startsWith('target')) this.environment.secrets.expectNew();
    if (this.lineKind !== 'tentative') this.delayed?.release();
    this.journal?.record(name, event);
    if (name === 'buildStarted') this.announce(event);
    if (name === 'buildFinished') this.finish(event);
    else this.dispatch(name, event);
    if (this.journal && event.message === undefined) this.journal.delivered();
    if (this.grouped.length > 0) this.setTimer();
  };

  /** Runs `log`, which fires one line of a task's output. Returns what takes the line back, if that can be done. */
  output(line: string, lineKind: LineKind, log: () => void): (() => void) | undefined {
    const { destinations } = this.loggers;
    this.lineKind = lineKind;
    this.retract = undefined;
    destinations.shown = lineKind === 'on screen' ? line : undefined;
    try {
      log();
      return this.retract;
    } finally {
      this.lineKind = destinations.shown = undefined;
    }
  }

  /** Lets the loggers that hold lines back know that this time has come. */
  tick(time: number): void {
    for (const { grouper, guard } of this.grouped) guard.run(() => grouper?.advance(time));
    this.journal?.ticked(time);
    this.setTimer();
  }

  close(): void {
    this.timer?.cancel?.();
    this.loggers.destinations.close();
  }

  private dispatch(name: EventName, event: BuildEvent): void {
    const { lineKind } = this;
    if (!lineKind || !this.loggers.passesOutput) this.logger.fire(name, event);
    this.onConsole.fire(name, event);
    if (lineKind !== 'tentative' || event.isCommand) return this.others.fire(name, event);
    this.delayed ??= new (extras().DelayedMessages)(
      (each) => this.others.fire('messageLogged', each),
      this.environment,
    );
    this.retract = this.delayed.add(event);
  }

  /** In Ant this line is the launcher's: it is never coloured, mailed or written to the log file. */
  private announce(event: BuildEvent): void {
    const { entries, destinations } = this.loggers;
    if (!this.announcesBuilds) return;
    if (!event.rebuild) return destinations.console.out.write(`Buildfile: ${asText(event.project.buildFile)}\n`);
    // A rebuild's line stands in its place. The text loggers print that themselves, but for the silent one.
    if (!entries.some(({ chosen, isText, isOnConsole }) => isText && isOnConsole && chosen.builtIn?.name !== 'silent'))
      destinations.console.out.write(`${describeRebuild(event.rebuild, event)}\n`);
  }

  private finish(event: BuildEvent): void {
    for (const { key, chosen, handle, guard } of this.loggers.entries) {
      // A mail that may have gone counts as sent.
      if (chosen.needs.sends) this.journal?.finished(key);
      guard.run(() => handle('buildFinished', event));
      flushBatch();
      this.journal?.finished(key);
    }
    this.loggers.destinations.logFile?.buildFinished();
  }

  private setTimer(): void {
    const due = this.grouped.reduce((soonest, { grouper }) => Math.min(soonest, grouper?.due ?? Infinity), Infinity);
    if (due >= (this.timer?.due ?? Infinity)) return;
    this.timer?.cancel?.();
    const cancel = this.environment.later?.(Math.max(1, due - now()), () => {
      this.timer = undefined;
      this.tick(now());
    });
    this.timer = { due, cancel };
  }
}
