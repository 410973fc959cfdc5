// The one place through which every child of the build passes, however it was started.
import { ChildProcess } from 'node:child_process';
import { type Call, type Undo, undoAll } from '../process/patch';
import type { ProcessState } from '../process/process-state';
import { isOurProgram } from '../system/programs';
import type { ChildCapture } from './capture';
import type { ChildOutput } from './child-output';
import { inheritsOutput, type Launch, startOf, withParentVariable } from './launch';
import type { ChildWatcher } from './sink';
import { spawnSyncBinding } from './spawn-sync-binding';

export const CHILD_OUTPUT = 'the output of child processes';

interface Prepared {
  readonly launch: Launch;
  readonly output?: ChildOutput;
  ended(status: number | null): void;
}

export class SpawnHook {
  /** Made for the first child whose output is inherited. */
  capture?: ChildCapture;

  constructor(
    private readonly state: ProcessState,
    private readonly watcher: ChildWatcher,
  ) {}

  install(): Undo {
    const { patches } = this.state;
    const hook =
      <Self>(start: (call: Call<[Launch], Self>) => unknown) =>
      (call: Call<[Launch], Self>) =>
        typeof call.args[0] === 'object' && !isOurProgram(call.args[0]) && !this.watcher.isOfListener()
          ? start(call)
          : call.run();
    return undoAll([
      // Undocumented. Without it, asynchronous children keep the real streams.
      patches.patch(
        ChildProcess.prototype,
        'spawn',
        CHILD_OUTPUT,
        hook<ChildProcess>((call) => this.spawn(call)),
      ),
      patches.patch(
        spawnSyncBinding() ?? {},
        'spawn',
        'the output of synchronous child processes',
        hook((call) => this.spawnSync(call)),
      ),
      () => this.capture?.closeSpares(),
    ]);
  }

  private spawn(call: Call<[Launch], ChildProcess>): unknown {
    const { launch, output, ended } = this.prepare(call.args[0], false);
    const child = call.self;
    try {
      return call.run([launch]);
    } finally {
      // First, so that a task that fails on `exit` has had the child's last words.
      if (child.pid === undefined) ended(null);
      else child.prependOnceListener('exit', this.state.patches.guard(CHILD_OUTPUT, ended));
      output?.attend(child);
    }
  }

  private spawnSync(call: Call<[Launch]>): unknown {
    const { launch, output, ended } = this.prepare(call.args[0], true);
    let result: { status: number | null } | undefined;
    try {
      const isRead = this.capture?.runSynchronously(launch, output, call);
      return (result = isRead ? call.run() : this.state.signals.whileBlocked(() => call.run([launch])));
    } finally {
      ended(result?.status ?? null);
    }
  }

  private prepare(given: Launch, isSynchronous: boolean): Prepared {
    const { state, watcher } = this;
    const noteEnd = watcher.started(startOf(given));
    const output = inheritsOutput(given) && !given.detached ? this.openOutput(given, isSynchronous) : undefined;
    const launch = withParentVariable(output?.launch ?? given, watcher.parentVariable(output?.bothStreams));
    const hasRealOutput = inheritsOutput(launch);
    // Any child may ask a question on the terminal. A blocked thread draws no footer over that.
    const leave = hasRealOutput || output || !isSynchronous ? state.terminal.childStarted(hasRealOutput) : undefined;
    return {
      launch,
      output,
      ended(status) {
        output?.childEnded();
        leave?.();
        noteEnd?.(status);
      },
    };
  }

  private openOutput(launch: Launch, isSynchronous: boolean): ChildOutput | undefined {
    let output: ChildOutput | undefined = undefined;
    const sink = this.watcher.openOutput({ isSynchronous, catchUp: () => output?.drain() });
    if (sink) output = this.loadCapture().open(launch, sink, isSynchronous);
    return output;
  }

  loadCapture(): ChildCapture {
    const { ChildCapture } = require('./capture') as typeof import('./capture');
    return (this.capture ??= new ChildCapture(this.state, this.watcher));
  }
}
