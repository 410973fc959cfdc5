import { Socket } from 'node:net';
import { ReadStream } from 'node:tty';
import type { ProcessState } from '../process/process-state';
import { closeSync } from '../system/fs';
import { readWaiting } from '../system/reading';
import type { Channel } from './channels';
import { FileTail } from './file-tail';

// As much as the largest pipe holds. Beyond that a writer is still at work, and draining might never end.
export const MOST_WAITING = 1024 * 1024;
// Many commands end within this time, and are read then. That saves them the cost of a socket.
const SHORT_LIFE_MS = 8;
const PART = 'the output of child processes';

const buffer = Buffer.allocUnsafe(64 * 1024);

export interface ReaderEvents {
  /** The data is valid only during the call. */
  data(data: Buffer): void;
  isInMidRecord(): boolean;
  /** The read end is open until this returns. */
  closed(hasNoWriter: boolean): void;
}

/** Nothing tells when a file has grown, or when its last writer has gone. */
export interface FileWatcher {
  poll(): void;
  childEnded(reader: ChannelReader): void;
}

/** Reads one channel. Of a pipe it takes no more than has been logged, so a fast child waits. */
export class ChannelReader {
  /** Somebody may still write to the channel. */
  isOpen = true;
  private readonly tail?: FileTail;
  private socket?: Socket;
  private cancelListening?: () => void;

  constructor(
    readonly channel: Channel,
    private readonly events: ReaderEvents,
    private readonly state: ProcessState,
    private readonly files: FileWatcher,
  ) {
    if (channel.kind === 'file') this.tail = new FileTail(channel.readEnd);
  }

  get isInMidRecord(): boolean {
    return this.events.isInMidRecord();
  }

  /** Reads from the event loop from now on. As an inherited stream does, it keeps no process alive. */
  follow(): void {
    if (!this.isOpen) return;
    if (this.tail) this.files.poll();
    else this.cancelListening = this.state.timers.later(SHORT_LIFE_MS, () => this.listen());
  }

  /** Reads up to `most` bytes of what is there now, without the event loop. Returns whether there was any. */
  drain(most?: number): boolean {
    let total = 0;
    for (let length; total <= (most ?? 0) && this.isOpen && (length = this.read()) > 0; total += length) {
      most ??= this.tail?.size ?? MOST_WAITING;
      this.events.data(buffer.subarray(0, length));
    }
    return total > 0;
  }

  childEnded(): void {
    this.drain();
    if (this.tail && this.isOpen) this.files.childEnded(this);
  }

  close(hasNoWriter = false): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.cancelListening?.();
    try {
      this.events.closed(hasNoWriter);
    } finally {
      if (this.socket) this.socket.destroy();
      else closeSync(this.channel.readEnd);
    }
  }

  private listen(): void {
    const { kind, readEnd: fd } = this.channel;
    const { patches, terminal } = this.state;
    const printAsItIs = (length: number): void => terminal[this.channel.stream].writeRaw(buffer.subarray(0, length));
    const callback = patches.wrap<[number]>(printAsItIs, PART, (call) => {
      this.events.data(buffer.subarray(0, call.args[0]));
      call.instead(() => {});
    });
    const options = { readable: true, writable: false, onread: { buffer, callback } };
    this.socket = kind === 'terminal' ? new ReadStream(fd, options) : new Socket({ fd, ...options });
    const [drain, close] = [patches.guard(PART, () => this.drain()), patches.guard(PART, () => this.close())];
    // A pseudo-terminal may tell of its end while it still holds text.
    this.socket.prependListener('end', drain).on('end', close).on('error', close).resume().unref();
  }

  private read(): number {
    const length = this.tail ? this.tail.read(buffer) : readWaiting(this.channel.readEnd, buffer);
    if (length === undefined) this.close(true);
    return length ?? 0;
  }
}
