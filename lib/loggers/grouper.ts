import { batch } from '../events/batch';
import { isCiCommand } from '../events/ci-commands';
import {
  type BuildEvent,
  type EventHandler,
  type EventName,
  type MessageEvent,
  qualifiedName,
  type Target,
  type Task,
  type TaskEvent,
} from '../events/events';
import { PRIORITIES, rank } from '../events/priority';
import { type Segment, Spool } from './files/spool';

/** What a logger adds if it wants to know where one task's lines begin and end. */
export interface Folding {
  /** How long a task must have run alone before it is shown live. Without it, any line of a lone task is. */
  readonly liveAfter?: number;
  /** `finish` is absent while the task is still running. */
  groupStarted?(start: TaskEvent, finish: TaskEvent | undefined): void;
  groupFinished?(start: TaskEvent, time: number): void;
}

/** A task is alone for a moment between two steps of a sibling `series`. This long, it really is. */
const SETTLE_MS = 100;
const ANNOUNCE_MS = 2000;
/** Lines are held no longer than their task has run for this long, and then for a few seconds each. */
const LONG_TASK_MS = 30_000;
const LONGEST_HOLD_MS = 5000;

interface Group {
  readonly start: TaskEvent;
  readonly parent?: Group;
  /** The starts that have not been passed on yet: the task's, and before it its own target's. */
  opening: [EventName, BuildEvent][];
  held?: Segment;
  /** When its held lines are printed although it is still running. */
  heldUntil: number;
  /** Its name has been shown. */
  isKnown: boolean;
  isFolded: boolean;
  runningChildren: number;
}

export interface GrouperOptions {
  readonly folding: Folding;
  warn(text: string): void;
  /** Whether to add a line for a task that is running and has shown nothing. */
  readonly announces: boolean;
}

/**
 * Reorders events so that each task's lines come together. At most one task is live. While it is, tasks that finish
 * wait for it; when none is, they print as they finish.
 */
export class Grouper {
  /** Nothing happens by the passing of time alone before this. */
  due = Infinity;
  private readonly spool: Spool;
  private readonly groups = new Map<Target | Task | undefined, Group>();
  /** The running tasks that are not waiting for tasks of their own. */
  private readonly working = new Set<Group>();
  private live?: Group;
  private waiting: (() => void)[] = [];
  /** A target's start, kept until the next event shows whether it goes with a task of its name. */
  private banner?: BuildEvent;
  private aloneSince = 0;
  private waitingUntil = Infinity;

  constructor(
    private readonly next: EventHandler,
    private readonly options: GrouperOptions,
  ) {
    this.spool = new Spool(options.warn);
  }

  readonly handle: EventHandler = (name, event) => {
    if (event.time >= this.due) this.advance(event.time);
    const { banner } = this;
    this.banner = undefined;
    const isOwnBanner =
      name === 'taskStarted' && event.target === banner?.target && event.task?.name === event.target?.name;
    if (banner && !isOwnBanner) this.inTurn(() => this.next('targetStarted', banner), event.time);

    // What a task has printed so far comes before its sub-build.
    const starter = name === 'subBuildStarted' ? this.groups.get(event.task) : undefined;
    if (starter) this.release(starter, event.time, undefined);

    if (name === 'messageLogged') this.messageLogged(event as MessageEvent);
    else if (name === 'targetStarted') this.banner = event;
    else if (name === 'taskStarted') this.taskStarted(event as TaskEvent, isOwnBanner ? banner : undefined);
    else if (name === 'taskFinished') this.taskFinished(event as TaskEvent);
    else this.inTurn(() => this.next(name, event), event.time);
    if (name === 'buildFinished') this.spool.clear();
  };

  /** Does what has fallen due. It goes by the times alone, so that a replay, which has no timer, agrees with a live run. */
  advance(time: number): void {
    while (this.due <= time) {
      const now = this.due;
      this.due = Infinity;
      const groups = [...this.groups.values()];
      const overdue = groups.filter(({ heldUntil }) => heldUntil <= now);
      if (this.aloneSince + this.patience <= now) this.goLive();
      if (this.waitingUntil <= now || overdue.some((group) => group !== this.live)) this.interrupt(now);
      for (const group of overdue.filter(({ held }) => held)) {
        this.catchUp(group, undefined);
        this.unfold(group, now);
      }
      for (const group of this.working)
        if (!group.isKnown && group.start.time + ANNOUNCE_MS <= now) this.announce(group, now);
      const starts = [...this.working].map(({ start }) => start.time + ANNOUNCE_MS);
      for (const each of [
        ...starts,
        ...groups.map(({ heldUntil }) => heldUntil),
        this.waitingUntil,
        this.aloneSince + this.patience,
      ]) {
        if (each > now) this.expect(each);
      }
    }
  }

  private expect(time: number): void {
    this.due = Math.min(this.due, time);
  }

  private announce(group: Group, time: number): void {
    const { project, task } = group.start;
    group.isKnown = true;
    this.next('messageLogged', {
      project,
      time,
      priority: 'info',
      message: `Task "${qualifiedName(task)}" is running.`,
    });
  }

  /** Lets the others speak, before the live task goes on. */
  private interrupt(time: number): void {
    const { live, waiting } = this;
    if (live) this.unfold(live, time);
    [this.waiting, this.waitingUntil] = [[], Infinity];
    for (const step of waiting) step();
  }

  private unfold(group: Group, time: number): void {
    if (group.isFolded) this.options.folding.groupFinished?.(group.start, time);
    group.isFolded = false;
  }

  private get patience(): number {
    return this.options.folding.liveAfter ?? SETTLE_MS;
  }

  private taskStarted(start: TaskEvent, banner: BuildEvent | undefined): void {
    let above = start.task.parent;
    while (above?.kind === 'target') above = above.parent;
    const parent = this.groups.get(above);
    if (parent && parent.runningChildren++ === 0) {
      this.working.delete(parent);
      this.release(parent, start.time, undefined);
    }
    const opening: Group['opening'] = banner ? [['targetStarted', banner]] : [];
    const group: Group = {
      start,
      parent,
      opening: [...opening, ['taskStarted', start]],
      heldUntil: Infinity,
      isKnown: !this.options.announces,
      isFolded: false,
      runningChildren: 0,
    };
    this.groups.set(start.task, group);
    this.working.add(group);
    this.expect(start.time + ANNOUNCE_MS);
    this.companyChanged(start.time);
  }

  private taskFinished(finish: TaskEvent): void {
    const group = this.groups.get(finish.task);
    if (!group) return;
    this.working.delete(group);
    if (group.parent && --group.parent.runningChildren === 0) this.working.add(group.parent);
    this.release(group, finish.time, finish);
    this.companyChanged(finish.time);
  }

  private messageLogged(event: MessageEvent): void {
    const group = this.groups.get(event.task);
    if (!group) return this.next('messageLogged', event);
    if (this.options.folding.liveAfter === undefined && this.working.has(group)) this.goLive();
    if (group === this.live) return this.show(group, event, undefined);
    if (!group.held) {
      const longAfter = group.start.time + (this.options.folding.liveAfter ?? LONG_TASK_MS);
      this.expect((group.heldUntil = Math.max(longAfter, event.time + LONGEST_HOLD_MS)));
    }
    (group.held ??= this.spool.segment()).write(`${rank(event.priority)}${event.time} ${event.message}\n`);
  }

  private companyChanged(time: number): void {
    this.aloneSince = time;
    if (this.working.size === 1) this.expect(time + this.patience);
  }

  private goLive(): void {
    if (this.live || this.working.size !== 1) return;
    [this.live] = this.working;
    this.catchUp(this.live as Group, undefined);
  }

  /** Ends a task's group: because it has finished, or because tasks of its own now speak. */
  private release(group: Group, time: number, finish: TaskEvent | undefined): void {
    const print = (): void => {
      this.catchUp(group, finish);
      this.unfold(group, time);
      if (!finish) return;
      this.groups.delete(finish.task);
      this.next('taskFinished', finish);
    };
    group.heldUntil = Infinity;
    if (group !== this.live) return this.inTurn(print, time);
    const steps = [print, ...this.waiting];
    [this.live, this.waiting, this.waitingUntil] = [undefined, [], Infinity];
    for (const step of steps) step();
  }

  private inTurn(step: () => void, time: number): void {
    if (!this.live) return step();
    if (this.waiting.push(step) === 1) this.expect((this.waitingUntil = time + LONG_TASK_MS));
  }

  private catchUp(group: Group, finish: TaskEvent | undefined): void {
    const { opening, held, start } = group;
    [group.opening, group.held, group.heldUntil] = [[], undefined, Infinity];
    group.isKnown ||= opening.length > 1;
    for (const [name, event] of opening) this.next(name, event);
    if (!held) return;
    const { project, target, task } = start;
    batch(() => {
      for (const line of held.lines()) {
        const space = line.indexOf(' ');
        const priority = PRIORITIES[Number(line[0])] ?? 'info';
        const time = Number(line.slice(1, space));
        const message = line.slice(space + 1);
        const event = { project, time, target, task, message, priority };
        this.show(group, isCiCommand(message) ? { ...event, isCommand: true } : event, finish);
      }
    });
  }

  private show(group: Group, event: MessageEvent, finish: TaskEvent | undefined): void {
    if (!group.isFolded) this.options.folding.groupStarted?.(group.start, finish);
    group.isFolded = group.isKnown = true;
    this.next('messageLogged', event);
  }
}
