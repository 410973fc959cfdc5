import { flushBatch } from '../events/batch';
import { isCiCommand } from '../events/ci-commands';
import { Dispatcher } from '../events/dispatcher';
import type { BuildEvent, EventHandler, EventName, Output, Project } from '../events/events';
import { isShown, type Priority } from '../events/priority';
import type { Standing } from '../events/standing';
import type { ProjectFacts } from '../options/project-properties';
import type { Settings } from '../options/settings';
import { isConsoleOnly } from './chosen';
import { createLineup, type Lineup } from './lineup';
import type { Member } from './member';
import type { Surroundings, Witness } from './surroundings';
import type { WaitingRoom } from './waiting-room';

/** Hands a run's events to its logger and listeners. */
export class Logging {
  readonly lineup: Lineup;
  readonly project: Project;
  readonly level: Priority;
  /** The host's own console output stays as it is. */
  readonly keepsHostOutput: boolean;
  /** The log file, if that output is to go there. */
  readonly hostOutputFile?: Output;
  /** Nothing is left to do when the run ends. */
  readonly isConsoleOnly: boolean;
  witness?: Witness;
  private readonly logger = new Dispatcher();
  private readonly onConsole = new Dispatcher();
  private readonly others = new Dispatcher();
  private readonly grouped: Member[];
  private waitingRoom?: WaitingRoom;
  private standing?: Standing;
  private retract?: () => void;
  private timer?: { readonly due: number; readonly cancel?: () => void };

  /** Throws a UsageError if the run should not start. */
  constructor(
    settings: Settings,
    facts: ProjectFacts,
    private readonly surroundings: Surroundings,
  ) {
    const { project, logger, members, outlets } = (this.lineup = createLineup(settings, facts, surroundings));
    this.project = project;
    this.level = settings.level;
    this.isConsoleOnly = isConsoleOnly(settings);
    this.keepsHostOutput = logger.needs.keepsHostOutput === true;
    this.hostOutputFile = this.keepsHostOutput ? outlets.logFile : undefined;
    this.grouped = members.filter(({ grouper }) => grouper);
    for (const { isOnConsole, isLogger, handle, guard } of members) {
      (!isOnConsole ? this.others : isLogger ? this.logger : this.onConsole).add(handle, guard);
    }
  }

  readonly fire: EventHandler = (name, given) => {
    const event = given.message !== undefined && isCiCommand(given.message) ? { ...given, isCommand: true } : given;
    if (event.isCommand) this.surroundings.secrets.learnFrom(event.message ?? '');
    if (event.message === undefined) this.surroundings.secrets.expectNew();
    if (this.standing !== 'tentative') this.waitingRoom?.release();
    this.witness?.record(name, event);
    if (name === 'buildStarted') this.announce(event);
    if (name === 'buildFinished') this.finish(event);
    else this.dispatch(name, event);
    if (this.witness && event.message === undefined) this.witness.delivered();
    if (this.grouped.length > 0) this.setTimer();
  };

  /** Runs `log`, which fires one line of a task's output. Returns what takes the line back, if that can be done. */
  output(line: string, standing: Standing, log: () => void): (() => void) | undefined {
    const { outlets } = this.lineup;
    this.standing = standing;
    this.retract = undefined;
    outlets.shown = standing === 'drawn' ? line : undefined;
    try {
      log();
      return this.retract;
    } finally {
      this.standing = outlets.shown = undefined;
    }
  }

  /** Lets the loggers that hold lines back know that this time has come. */
  tick(time: number): void {
    for (const { grouper, guard } of this.grouped) guard.run(() => grouper?.advance(time));
    this.witness?.ticked(time);
    this.setTimer();
  }

  close(): void {
    this.timer?.cancel?.();
    this.lineup.outlets.close();
  }

  private dispatch(name: EventName, event: BuildEvent): void {
    const { standing } = this;
    if (!standing || !this.lineup.passesOutput) this.logger.fire(name, event);
    this.onConsole.fire(name, event);
    if (standing !== 'tentative' || event.isCommand) return this.others.fire(name, event);
    const { WaitingRoom } = require('./waiting-room') as typeof import('./waiting-room');
    this.waitingRoom ??= new WaitingRoom((each) => this.others.fire('messageLogged', each), this.surroundings);
    this.retract = this.waitingRoom.add(event);
  }

  /** In Ant this line is the launcher's: it is never coloured, mailed or written to the log file. */
  private announce({ project }: BuildEvent): void {
    const { settings, outlets } = this.lineup;
    if (!isShown('info', this.level) || settings.silent || this.keepsHostOutput || outlets.reservesStdout) return;
    outlets.console.out.write(`Buildfile: ${project.buildFile}\n`);
  }

  private finish(event: BuildEvent): void {
    for (const { key, chosen, handle, guard } of this.lineup.members) {
      // A mail that may have gone counts as sent.
      if (chosen.needs.sends) this.witness?.finished(key);
      guard.run(() => handle('buildFinished', event));
      flushBatch();
      this.witness?.finished(key);
    }
    this.lineup.outlets.logFile?.buildFinished();
  }

  private setTimer(): void {
    const due = this.grouped.reduce((soonest, { grouper }) => Math.min(soonest, grouper?.due ?? Infinity), Infinity);
    if (due >= (this.timer?.due ?? Infinity)) return;
    this.timer?.cancel?.();
    const cancel = this.surroundings.later?.(Math.max(1, due - Date.now()), () => {
      this.timer = undefined;
      this.tick(Date.now());
    });
    this.timer = { due, cancel };
  }
}
