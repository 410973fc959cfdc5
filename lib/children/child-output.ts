import type { ChildProcess } from 'node:child_process';
import { batch } from '../events/batch';
import type { StreamName } from '../events/chunk';
import type { Call } from '../process/patch';
import type { ProcessState } from '../process/process-state';
import { closeSync } from '../system/fs';
import type { Channel } from './channels';
import { FrameReader } from './frames';
import { type Launch, slotsFor, stdioOf } from './launch';
import type { ChannelReader } from './reader';
import type { Readers } from './readers';
import type { Relays } from './relays';
import type { BothStreams, ChildSink } from './sink';

interface Shared {
  readonly state: ProcessState;
  readonly readers: Readers;
  readonly relays: Relays;
  readonly token: string;
}

/** The inherited output of one child, led through channels of ours. */
export class ChildOutput {
  private readonly readers: ChannelReader[] = [];
  /** The child's descriptors that are replaced, and by what. */
  private readonly replacements = new Map<number, number>();
  private child?: ChildProcess;
  private hasEnded = false;

  constructor(
    private readonly given: Launch,
    private readonly sink: ChildSink,
    private readonly isSynchronous: boolean,
    private readonly shared: Shared,
  ) {}

  get isEmpty(): boolean {
    return this.readers.length === 0;
  }

  /** A build that removes all of a child's listeners keeps `childEnded` from being called. */
  get hasExited(): boolean {
    return this.hasEnded || (this.child?.exitCode ?? this.child?.signalCode ?? null) !== null;
  }

  /** What is to be started. */
  get launch(): Launch {
    const stdio = Array.from(stdioOf(this.given), (entry, slot) => {
      const fd = this.replacements.get(slot);
      return fd === undefined ? entry : this.isSynchronous ? { type: 'fd', fd } : fd;
    });
    return { ...this.given, stdio };
  }

  get bothStreams(): BothStreams | undefined {
    const writeEnds = [...this.replacements.values()];
    return writeEnds.length === 2 ? { token: this.shared.token, writeEnds } : undefined;
  }

  get channels(): Channel[] {
    return this.readers.filter(({ isOpen }) => isOpen).map(({ channel }) => channel);
  }

  /** Puts `channel` in the place of `streams`. */
  add(channel: Channel, streams: readonly StreamName[]): void {
    const { sink, shared } = this;
    for (const slot of streams.flatMap((each) => slotsFor(each, this.given)))
      this.replacements.set(slot, channel.writeEnd);
    sink.opened();
    const frames = new FrameReader(shared.token, {
      plain: (data) => sink.write(channel.stream, data),
      record: (sender, record) => sink.receive(sender, record),
    });
    const reader = shared.readers.open(channel, {
      data: (data) => {
        batch(() => frames.write(data));
        this.passFailureOn(reader);
      },
      isInMidRecord: () => frames.isInMidRecord,
      closed: () => {
        frames.end();
        if (this.channels.length === 0) sink.closed();
      },
    });
    this.readers.push(reader);
  }

  drain(): void {
    for (const reader of this.readers) reader.drain();
  }

  /** For an asynchronous child that Node has tried to start. */
  attend(child: ChildProcess): void {
    const { state, relays } = this.shared;
    this.child = child;
    this.closeWriteEnds();
    if (child.pid === undefined) return this.readers.forEach((reader) => reader.close());
    for (const reader of this.readers) reader.follow();
    relays.provide(this.channels);
    // A child that serves several tasks, as esbuild's does, gets its work by one of these.
    const engage = (call: Call): unknown => {
      this.sink.engage();
      return call.run();
    };
    const part = "the task to which a child's lines belong";
    if (child.stdin) state.patches.patch(child.stdin, 'write', part, engage);
    state.patches.patch(child, 'send', part, engage);
    state.signals.review();
  }

  childEnded(): void {
    const { state, relays } = this.shared;
    this.hasEnded = true;
    if (this.isSynchronous) this.closeWriteEnds();
    for (const reader of this.readers) reader.childEnded();
    this.sink.flush();
    if (this.isSynchronous) {
      for (const reader of this.readers) reader.follow();
      // What is still open has a daemon behind it. Of a file that is found out later.
      relays.provide(this.channels.filter(({ kind }) => kind !== 'file'));
      state.signals.obey();
    }
    state.signals.review();
  }

  /** The child has its ends, so ours would only keep the channels from ending. */
  private closeWriteEnds(): void {
    for (const fd of new Set(this.replacements.values())) closeSync(fd);
  }

  /** Under plain gulp it would have been the child's write that failed. */
  private passFailureOn(reader: ChannelReader): void {
    const { stream, kind } = reader.channel;
    const real = this.shared.state.terminal[stream];
    if (!real.failure) return;
    // The child may have ended by now, and cannot be told. The build must not pass with its data lost.
    if (real.hasLostData) process[stream].destroy(real.failure);
    if (kind === 'pipe') reader.close();
  }
}
