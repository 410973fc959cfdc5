// Node tells what kinds of thing keep the process alive, but not which, nor who started them.
import { ChildProcess } from 'node:child_process';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { Server } from 'node:net';
import type { Holder } from '../build/ending';
import type { Run } from '../build/run';
import { startOf } from '../children/launch';
import { oneLine, shorten } from '../events/text';
import { stackPlace } from '../problems/stack';
import { type Call, type Undo, undoAll } from '../process/patch';
import { now } from '../system/clock';
import type { Shared } from './shared';

const PART = 'what keeps the process alive';
/** A shorter timeout is over before anybody could wonder. */
const LONG_TIMEOUT_MS = 3000;
const WATCHING_COMMAND = /watch|nodemon|\s-w(?:\s|$)/i;

interface Start {
  readonly run?: Run;
  readonly trace: { stack?: unknown };
  /** Of a timer. */
  readonly delay?: number;
  readonly due?: number;
}

type Held = Server | ChildProcess | NodeJS.Timeout;

const commandOf = (child: ChildProcess): string => startOf({ args: child.spawnargs }).command();

function isOver(held: Held, { due = Infinity }: Start): boolean {
  if (held instanceof ChildProcess) return held.pid === undefined || held.exitCode !== null || held.signalCode !== null;
  return due <= now();
}

function describe(held: Held, { delay = 0, due }: Start): Pick<Holder, 'name' | 'cure'> {
  if (held instanceof ChildProcess)
    return { name: `the child \`${shorten(oneLine(commandOf(held)), 200)}\``, cure: 'Wait for it, end it' };
  if (!(held instanceof Server))
    return { name: `a timer (${due ? 'setTimeout' : 'setInterval'}, ${delay} ms)`, cure: 'Clear it' };
  const address = held.address();
  return { name: `a server on ${typeof address === 'string' ? address : `port ${address?.port}`}`, cure: 'Close it' };
}

/** Notes the servers, children and timers that a build starts. */
export class KeepAlive {
  private readonly starts = new Map<Held, Start>();
  private readonly unreferenced = new WeakSet<object>();

  constructor(private readonly shared: Shared) {}

  install(): Undo {
    const { patches } = this.shared.state;
    const patch = (object: object, key: string, after: (call: Call<unknown[], Held>, result: Held) => unknown): Undo =>
      patches.patch<unknown[], Held>(object, key, PART, (call) => {
        const result = call.run<Held>();
        after(call, result);
        return result;
      });
    const spawned = patches.guard(PART, (message: unknown) => this.note((message as { process: Held }).process));
    subscribe('child_process', spawned);
    return undoAll([
      () => void unsubscribe('child_process', spawned),
      patch(Server.prototype, 'listen', ({ self }) => this.note(self)),
      patch(Server.prototype, 'close', ({ self }) => this.starts.delete(self)),
      ...[Server, ChildProcess].flatMap(({ prototype }) => [
        patch(prototype, 'unref', ({ self }) => this.unreferenced.add(self)),
        patch(prototype, 'ref', ({ self }) => this.unreferenced.delete(self)),
      ]),
      patch(globalThis, 'setInterval', ({ args }, timer) => this.note(timer, { delay: Number(args[1]) || 1 })),
      patch(globalThis, 'setTimeout', ({ args }, timer) => {
        const delay = Number(args[1]);
        if (delay >= LONG_TIMEOUT_MS) this.note(timer, { delay, due: now() + delay });
      }),
      ...['clearInterval', 'clearTimeout'].map((key) =>
        patch(globalThis, key, ({ args }) => this.starts.delete(args[0] as Held)),
      ),
      () => this.starts.clear(),
    ]);
  }

  /** Nothing if a watcher is among them: the process is then meant to stay. */
  holders(): Holder[] {
    this.prune();
    const kinds = process.getActiveResourcesInfo();
    const all = [...this.starts].filter(([held]) => this.isHolding(held));
    const isWatching = all.some(([held]) => held instanceof ChildProcess && WATCHING_COMMAND.test(commandOf(held)));
    if (isWatching || kinds.includes('FSEventWrap') || kinds.includes('StatWatcher')) return [];
    // There are other ways to clear a timer than those that are patched.
    const timers = all.filter(([, { delay }]) => delay !== undefined);
    const areTimersTrue = timers.length <= kinds.filter((kind) => kind === 'Timeout').length;
    // A server has timers of its own.
    const others = all.filter((each) => !timers.includes(each));
    return (others.length === 0 && areTimersTrue ? timers : others).map(([held, start]) => ({
      run: start.run,
      ...describe(held, start),
      ...stackPlace(String(start.trace.stack)),
    }));
  }

  private isHolding(held: Held): boolean {
    if (held instanceof Server) return held.listening && !this.unreferenced.has(held);
    return held instanceof ChildProcess ? !this.unreferenced.has(held) : held.hasRef?.() === true;
  }

  private note(held: Held, timer: Pick<Start, 'delay' | 'due'> = {}): void {
    const { scopes } = this.shared;
    if (scopes.current === 'listener') return;
    if (this.starts.size % 64 === 63) this.prune();
    const { stackTraceLimit } = Error;
    const trace = {};
    Error.stackTraceLimit = 25;
    Error.captureStackTrace(trace);
    Error.stackTraceLimit = stackTraceLimit;
    this.starts.set(held, { run: scopes.currentRun(), trace, ...timer });
  }

  private prune(): void {
    for (const [held, start] of this.starts) if (isOver(held, start)) this.starts.delete(held);
  }
}
