import { closeSync } from '../system/fs';
import type { Socket } from 'node:net';
import { type Channel, channels } from './channels';
import { FileTail } from './file-tail';
import { stillWritten } from './file-writers';
import { releaseRelay } from './relays';
import { unmocked } from '../process/mocks';
import { readWaiting } from '../system/reading';
import { reviewSignals } from '../process/signals';
import { later } from '../system/timers';

const READ_SIZE = 64 * 1024;
// As much as the largest pipe holds. Beyond that a writer is still at work, and draining might never end.
const MOST_WAITING = 1024 * 1024;
// Many commands end within this time, and are read then. That saves them the cost of a socket.
const SHORT_LIFE_MS = 8;
const POLL_MS = 30;
const SWEEP_MS = 1000;
const MOST_ORPHANED = 32;

const readers = new Set<ChannelReader>();
/** The files whose child has ended. A daemon of that child may still write to them. */
const orphaned = new Set<ChannelReader>();
const buffer = Buffer.allocUnsafe(READ_SIZE);
let keyboard: typeof import('./keyboard') | undefined;
let isPolling = false;
let isSweepDue = false;

export interface ReaderEvents {
  data(data: Buffer): void;
  closed(): void;
}

/** A pseudo-terminal puts a carriage return before each line feed, and the real one will do so again. */
function withoutReturns(data: Buffer): Buffer {
  return data.includes(13) ? Buffer.from(data.toString('latin1').replaceAll('\r\n', '\n'), 'latin1') : data;
}

/** Reads one channel. Of a pipe it takes no more than has been logged, so a fast child waits. */
export class ChannelReader {
  private readonly tail?: FileTail;
  private socket?: Socket;
  private cancelListening?: () => void;

  constructor(
    readonly channel: Channel,
    private readonly events: ReaderEvents,
  ) {
    if (channel.kind === 'file') this.tail = new FileTail(channel.readEnd);
    if (channel.kind === 'terminal')
      (keyboard ??= require('./keyboard') as typeof import('./keyboard')).noteUsualModes();
    readers.add(this);
  }

  /** Somebody may still write to the channel. */
  get isOpen(): boolean {
    return readers.has(this);
  }

  /** Reads from the event loop from now on. As an inherited stream does, it keeps no process alive. */
  follow(): void {
    if (!this.isOpen) return;
    if (this.tail) return void (isPolling || pollFiles());
    this.cancelListening = later(SHORT_LIFE_MS, () => this.listen());
  }

  /** Reads up to `most` bytes of what is there now, without the event loop. Returns whether there was any. */
  drain(most?: number): boolean {
    let total = 0;
    for (let length; total <= (most ?? 0) && this.isOpen && (length = this.read()) > 0; total += length) {
      most ??= this.tail?.size ?? MOST_WAITING;
      this.deliver(length);
    }
    return total > 0;
  }

  childEnded(): void {
    this.drain();
    if (!this.tail || !this.isOpen) return;
    if (orphaned.add(this).size > MOST_ORPHANED) sweepFiles(MOST_ORPHANED / 2);
    if (isSweepDue) return;
    isSweepDue = true;
    later(SWEEP_MS, () => {
      isSweepDue = false;
      sweepFiles(MOST_ORPHANED);
    });
  }

  close(): void {
    if (!readers.delete(this)) return;
    orphaned.delete(this);
    this.cancelListening?.();
    keyboard?.reclaimKeyboard(this.channel);
    if (this.socket) this.socket.destroy();
    else closeSync(this.channel.readEnd);
    channels.delete(this.channel);
    releaseRelay(this.channel);
    this.events.closed();
    reviewSignals();
  }

  private listen(): void {
    const { kind, readEnd: fd } = this.channel;
    const onread = { buffer, callback: (length: number) => unmocked(() => this.deliver(length)) };
    const [{ Socket }, { ReadStream }] = [
      require('node:net') as typeof import('node:net'),
      require('node:tty') as typeof import('node:tty'),
    ];
    const options = { readable: true, writable: false, onread };
    this.socket = kind === 'terminal' ? new ReadStream(fd, options) : new Socket({ fd, ...options });
    // A pseudo-terminal may tell of its end while it still holds text.
    const ended = (): void => unmocked(() => this.close());
    this.socket
      .prependListener('end', () => unmocked(() => this.drain()))
      .on('end', ended)
      .on('error', ended);
    this.socket.resume().unref();
  }

  private read(): number {
    const length = this.tail ? this.tail.read(buffer) : readWaiting(this.channel.readEnd, buffer);
    if (length === undefined) this.close();
    return length ?? 0;
  }

  private deliver(length: number): void {
    const data = buffer.subarray(0, length);
    if (this.channel.kind !== 'terminal') return this.events.data(data);
    keyboard?.followKeyboard(data);
    this.events.data(withoutReturns(data));
  }
}

function pollFiles(): void {
  const files = openReaders().filter(({ channel }) => channel.kind === 'file');
  isPolling = files.length > 0;
  if (isPolling) later(files.map((each) => each.drain(MOST_WAITING)).includes(true) ? 1 : POLL_MS, pollFiles);
}

/** Closes the files to which nobody writes any more. Where that cannot be known, it leaves the newest `kept` open. */
export function sweepFiles(kept: number): void {
  if (orphaned.size === 0) return;
  const all = [...orphaned];
  const files = all.map(({ channel }) => channel.readEnd);
  const written = stillWritten(files, process.pid) ?? files.slice(Math.max(0, files.length - kept));
  for (const reader of all.filter(({ channel }) => !written.includes(channel.readEnd))) {
    reader.drain();
    reader.close();
  }
}

/** The channels to which a child may still write. */
export function openReaders(): ChannelReader[] {
  return [...readers];
}

/** For the end of the process, which must not leave the terminal in a program's modes. */
export function reclaimKeyboard(): void {
  keyboard?.reclaimKeyboard();
}

export function hasRunningChildren(): boolean {
  return readers.size > orphaned.size;
}
