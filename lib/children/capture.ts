import { STREAM_NAMES, type StreamName } from '../events/chunk';
import { messageOf } from '../events/errors';
import type { Call } from '../process/patch';
import type { ProcessState } from '../process/process-state';
import { now, sleep } from '../system/clock';
import { type Channel, Channels } from './channels';
import { ChildOutput } from './child-output';
import { type Launch, slotsFor } from './launch';
import { Readers } from './readers';
import { Relays } from './relays';
import type { ChildSink, ChildWatcher } from './sink';
import type { SyncResult, SyncThread } from './sync-thread';

const threads = (): typeof import('./sync-thread') => require('./sync-thread') as typeof import('./sync-thread');

const NO_PTY =
  process.platform === 'win32'
    ? 'it keeps the terminal. To log it instead, call configure({ captureChildren: true })'
    : 'it keeps the terminal, since the optional package @lydell/node-pty is not installed';

// Most commands have ended by then, and are read only once.
const FIRST_PAUSE_MS = 8;
const SHORTEST_PAUSE_MS = 0.5;
const LONGEST_PAUSE_MS = 16;
const TURN_SIZE = 64 * 1024;
const RECORD_PATIENCE_MS = 1000;

/** Leads children's inherited output through channels of ours, and reads those. */
export class ChildCapture {
  readonly channels: Channels;
  readonly readers: Readers;
  private readonly relays: Relays;
  /** What marks a sub-build's frame, so that no other output is taken for one. */
  private readonly token = Math.random().toString(36).slice(2, 12);
  /** The outputs whose child was running when that was last asked. */
  private running: ChildOutput[] = [];
  private thread?: SyncThread | null;
  private hasWarned = false;

  constructor(
    private readonly state: ProcessState,
    watcher: ChildWatcher,
  ) {
    this.channels = new Channels(state);
    this.relays = new Relays(this.channels, this.token, watcher);
    this.readers = new Readers(state, this.channels, this.relays);
  }

  /** A dying child closes its channels before it exits, and only its exit shows that a signal may be on its way here. */
  get hasChildren(): boolean {
    this.running = this.running.filter(({ hasExited }) => !hasExited);
    return this.running.length > 0 || this.readers.hasRunningChildren;
  }

  /** Nothing if the child keeps the real streams. */
  open(launch: Launch, sink: ChildSink, isSynchronous: boolean): ChildOutput | undefined {
    const { channels, state, readers, relays, token } = this;
    const output = new ChildOutput(launch, sink, isSynchronous, { state, readers, relays, token });
    // Writing to a stream that has failed is to fail for the child as well.
    const streams = STREAM_NAMES.filter((each) => slotsFor(each, launch).length > 0 && !state.terminal[each].failure);
    const isJoined = streams.length === 2 && !sink.usesPriorities && channels.areStreamsOne;
    let missed: string | undefined;
    for (const stream of isJoined ? (['stdout'] as const) : streams) {
      const lacksPty = channels.lacksPty(stream);
      if (lacksPty && !sink.insists) {
        missed = NO_PTY;
        continue;
      }
      try {
        // Nobody can read while this thread waits for the child, and only a file holds all that it may write.
        const isUnread = isSynchronous && !this.findThread();
        if (isUnread && channels.kindOf(stream) === 'terminal') throw new Error('no worker thread could be started');
        output.add(this.take(stream, lacksPty || isUnread, isJoined), isJoined ? STREAM_NAMES : [stream]);
      } catch (error) {
        missed = messageOf(error);
        const text = `Some child processes print straight to the console, and are in no report: ${missed}.`;
        if (!this.hasWarned) state.terminal.warn(text);
        this.hasWarned = true;
      }
    }
    if (missed) sink.miss(launch.args?.join(' ') ?? launch.file ?? '', missed);
    if (output.isEmpty) return undefined;
    this.running.push(output);
    return output;
  }

  /** Runs a synchronous child in the call's place if there is output to read meanwhile. Returns whether it did. */
  runSynchronously(launch: Launch, output: ChildOutput | undefined, call: Call): boolean {
    const { signals } = this.state;
    const thread = this.readers.hasRunningChildren ? this.findThread() : undefined;
    if (!thread) return false;
    const startedAt = now();
    signals.whileWaiting(() => {
      const { status } = call.instead(() => this.waitAndRead(thread, launch, output));
      // Before the handlers are paused again, which drops a signal that is on its way.
      signals.childEnded({ hasFailed: status !== 0, startedAt });
    });
    signals.obey();
    return true;
  }

  closeSpares(): void {
    for (const channel of this.channels.closeSpares()) this.relays.release(channel);
  }

  /** For the end of the process: leaves a relay for each child that lives on, and none for the others. */
  letChildrenGo(): void {
    const { readers } = this;
    readers.keyboard.reclaim();
    readers.sweepFiles(0);
    // A relay can go on only from the end of a sub-build's record.
    const deadline = now() + RECORD_PATIENCE_MS;
    for (const reader of readers.all)
      while (reader.isOpen && reader.isInMidRecord && now() < deadline) if (!reader.drain(0)) sleep(1);
    this.closeSpares();
    this.relays.provide(readers.all.map(({ channel }) => channel));
  }

  private take(stream: StreamName, asFile: boolean, isJoined: boolean): Channel {
    const channel = asFile ? this.channels.takeFile(stream) : this.channels.take(stream, isJoined);
    channel.isJoined = isJoined;
    return channel;
  }

  private findThread(): SyncThread | undefined {
    const { SyncThread } = threads();
    // A thread cannot start in a folder that has been deleted, but the build may move on to another.
    if (this.thread === undefined && SyncThread.canStart()) this.thread = SyncThread.start() ?? null;
    return this.thread ?? undefined;
  }

  /** Does the event loop's work for all children: a server that cannot print would keep this child waiting for ever. */
  private waitAndRead(thread: SyncThread, launch: Launch, output: ChildOutput | undefined): SyncResult {
    const { patches, signals, timers } = this.state;
    let pause = FIRST_PAUSE_MS;
    const turn = patches.guard('the live output of synchronous child processes', () => {
      signals.obey();
      const hasRead = this.readers.all.map((reader) => reader.drain(TURN_SIZE)).includes(true);
      pause = hasRead ? 0 : Math.min(Math.max(pause * 2, SHORTEST_PAUSE_MS), LONGEST_PAUSE_MS);
      if (output && pause === LONGEST_PAUSE_MS && signals.isBlocked) this.relays.provide(output.channels);
      timers.fireDue();
    });
    thread.run(launch);
    while (!thread.wait(pause)) turn();
    return thread.result();
  }
}
