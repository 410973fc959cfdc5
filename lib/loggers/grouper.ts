import { batch } from '../events/batch';
import { isCiCommand } from '../events/ci-commands';
import type { Guard } from '../events/dispatcher';
import type { BuildEvent, EventHandler, EventName, MessageEvent, Target, Task, TaskEvent } from '../events/events';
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

interface Group {
  readonly start: TaskEvent;
  readonly parent?: Group;
  /** The starts that have not been passed on yet: the task's, and before it its own target's. */
  opening: [EventName, BuildEvent][];
  held?: Segment;
  isFolded: boolean;
  runningChildren: number;
}

export interface GrouperOptions {
  readonly folding: Folding;
  warn(text: string): void;
  readonly guard: Guard;
}

/**
 * Reorders events so that each task's lines come together. At most one task is live. While it is, tasks that finish
 * wait for it; when none is, they print as they finish.
 */
export class Grouper {
  private readonly spool: Spool;
  private readonly groups = new Map<Target | Task | undefined, Group>();
  /** The running tasks that are not waiting for tasks of their own. */
  private readonly working = new Set<Group>();
  private live?: Group;
  private waiting: (() => void)[] = [];
  /** A target's start, kept until the next event shows whether it goes with a task of its name. */
  private banner?: BuildEvent;
  private aloneSince = 0;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly next: EventHandler,
    private readonly options: GrouperOptions,
  ) {
    this.spool = new Spool(options.warn);
  }

  readonly handle: EventHandler = (name, event) => {
    // The timer does the same in a live run. Going by the event's time makes a replay agree with it.
    if (event.time - this.aloneSince >= this.patience) this.goLive();
    const { banner } = this;
    this.banner = undefined;
    const isOwnBanner =
      name === 'taskStarted' && event.target === banner?.target && event.task?.name === event.target?.name;
    if (banner && !isOwnBanner) this.inTurn(() => this.next('targetStarted', banner));

    if (name === 'messageLogged') this.messageLogged(event as MessageEvent);
    else if (name === 'targetStarted') this.banner = event;
    else if (name === 'taskStarted') this.taskStarted(event as TaskEvent, isOwnBanner ? banner : undefined);
    else if (name === 'taskFinished') this.taskFinished(event as TaskEvent);
    else this.inTurn(() => this.next(name, event));
    if (name === 'buildFinished') this.spool.clear();
  };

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
      isFolded: false,
      runningChildren: 0,
    };
    this.groups.set(start.task, group);
    this.working.add(group);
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
    (group.held ??= this.spool.segment()).write(`${rank(event.priority)}${event.time} ${event.message}\n`);
  }

  private companyChanged(time: number): void {
    this.aloneSince = time;
    clearTimeout(this.timer);
    if (this.working.size !== 1) return;
    this.timer = setTimeout(() => this.options.guard.run(() => this.goLive()), this.patience + 10).unref();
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
      if (group.isFolded) this.options.folding.groupFinished?.(group.start, time);
      group.isFolded = false;
      if (!finish) return;
      this.groups.delete(finish.task);
      this.next('taskFinished', finish);
    };
    if (group !== this.live) return this.inTurn(print);
    const steps = [print, ...this.waiting];
    [this.live, this.waiting] = [undefined, []];
    for (const step of steps) step();
  }

  private inTurn(step: () => void): void {
    if (this.live) this.waiting.push(step);
    else step();
  }

  private catchUp(group: Group, finish: TaskEvent | undefined): void {
    const { opening, held, start } = group;
    [group.opening, group.held] = [[], undefined];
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
    group.isFolded = true;
    this.next('messageLogged', event);
  }
}
