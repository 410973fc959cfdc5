import type { ProcessState } from '../process/process-state';
import type { Channel, Channels } from './channels';
import { stillWritten } from './file-writers';
import { Keyboard } from './keyboard';
import { ChannelReader, type FileWatcher, MOST_WAITING, type ReaderEvents } from './reader';
import type { Relays } from './relays';

const POLL_MS = 30;
const SWEEP_MS = 1000;
const MOST_ORPHANED = 32;

/** A pseudo-terminal puts a carriage return before each line feed, and the real one will do so again. */
function withoutReturns(data: Buffer): Buffer {
  return data.includes(13) ? Buffer.from(data.toString('latin1').replaceAll('\r\n', '\n'), 'latin1') : data;
}

/** The readers of all channels to which a child may still write. */
export class Readers implements FileWatcher {
  readonly keyboard: Keyboard;
  private readonly readers = new Set<ChannelReader>();
  /** The files whose child has ended. A daemon of that child may still write to them. */
  private readonly orphaned = new Set<ChannelReader>();
  private isPolling = false;
  private isSweepDue = false;

  constructor(
    private readonly state: ProcessState,
    private readonly channels: Channels,
    private readonly relays: Relays,
  ) {
    this.keyboard = new Keyboard(state, channels);
  }

  get all(): ChannelReader[] {
    return [...this.readers];
  }

  get hasRunningChildren(): boolean {
    return this.readers.size > this.orphaned.size;
  }

  open(channel: Channel, events: ReaderEvents): ChannelReader {
    const { state, keyboard } = this;
    const isTerminal = channel.kind === 'terminal';
    if (isTerminal) state.signals.keyboard.noteUsual();
    const fromTerminal = (data: Buffer): void => {
      keyboard.follow(data);
      events.data(withoutReturns(data));
    };
    const closed = (hasNoWriter: boolean): void => {
      [this.readers, this.orphaned].forEach((set) => set.delete(reader));
      keyboard.reclaim(channel);
      this.channels.open.delete(channel);
      if (state.terminal[channel.stream].failure) this.relays.cutOff(channel);
      else this.relays.release(channel, hasNoWriter ? this.channels.reopen(channel) : undefined);
      events.closed(hasNoWriter);
      state.signals.review();
    };
    const reader = new ChannelReader(
      channel,
      { ...events, ...(isTerminal && { data: fromTerminal }), closed },
      state,
      this,
    );
    this.readers.add(reader);
    return reader;
  }

  poll(): void {
    if (!this.isPolling) this.pollAfter(1);
  }

  childEnded(reader: ChannelReader): void {
    if (this.orphaned.add(reader).size > MOST_ORPHANED) this.sweepFiles(MOST_ORPHANED / 2);
    if (this.isSweepDue) return;
    this.isSweepDue = true;
    this.state.timers.later(SWEEP_MS, () => {
      this.isSweepDue = false;
      this.sweepFiles(MOST_ORPHANED);
    });
  }

  /** Closes the files to which nobody writes any more. Where that cannot be known, it leaves the newest `kept` open. */
  sweepFiles(kept: number): void {
    if (this.orphaned.size === 0) return;
    const all = [...this.orphaned];
    const files = all.map(({ channel }) => channel.readEnd);
    const written = stillWritten(files, process.pid) ?? files.slice(Math.max(0, files.length - kept));
    for (const reader of all.filter(({ channel }) => !written.includes(channel.readEnd))) {
      reader.drain();
      reader.close();
    }
  }

  private pollAfter(milliseconds: number): void {
    this.isPolling = true;
    this.state.timers.later(milliseconds, () => {
      this.isPolling = false;
      const files = this.all.filter(({ channel }) => channel.kind === 'file');
      const hasRead = files.map((each) => each.drain(MOST_WAITING)).includes(true);
      if (files.length > 0 && !this.isPolling) this.pollAfter(hasRead ? 1 : POLL_MS);
    });
  }
}
