import { closeSync } from '../system/fs';
import { batch } from '../events/batch';
import { messageOf } from '../events/errors';
import { ChannelReader, openReaders } from './readers';
import type { ChildSink, Sink, StreamName } from '../process/sink';
import { warn } from '../console/terminal';
import { sleep } from '../system/timers';
import { type Channel, kindOf, takeChannel } from './channels';
import type { FrameReader } from './frames';

/** What Node is about to start, after its own normalising. */
export interface Launching {
  readonly file?: string;
  readonly args?: readonly string[];
  readonly detached?: boolean;
  readonly envPairs?: string[];
}

const NO_PTY =
  process.platform === 'win32'
    ? 'it keeps the terminal. To log it instead, call configure({ captureChildren: true })'
    : 'it keeps the terminal, since the optional package @lydell/node-pty is not installed';

const RECORD_PATIENCE_MS = 1000;

let hasWarned = false;
const frameReaders = new WeakMap<ChannelReader, FrameReader>();

const invitations = (): typeof import('./parent-handshake') =>
  require('./parent-handshake') as typeof import('./parent-handshake');

/** The child's descriptors that would write to `stream`, from a list as users write it or as Node makes it. */
function slotsFor(stream: StreamName, stdio: readonly unknown[]): number[] {
  return [1, 2].filter((slot) => {
    const entry = stdio[slot];
    const fd = entry === 'inherit' ? slot : typeof entry === 'object' ? (entry as { fd?: number } | null)?.fd : entry;
    return fd === (stream === 'stdout' ? 1 : 2);
  });
}

/** For the end of the process: reads each channel up to the end of a record, from where a relay can go on. */
export function finishRecords(): void {
  const deadline = Date.now() + RECORD_PATIENCE_MS;
  for (const reader of openReaders())
    while (reader.isOpen && frameReaders.get(reader)?.isInMidRecord && Date.now() < deadline)
      if (!reader.drain(0)) sleep(1);
}

/** The inherited output of one child, led through channels of ours. */
export class ChildOutput {
  readonly readers: ChannelReader[] = [];
  /** The child's descriptors that are replaced, and by what. */
  readonly replacements = new Map<number, number>();
  private readonly sink?: ChildSink;

  /** `prepare` throws if something else that the capture needs is missing. The child then keeps the real streams. */
  constructor(launching: Launching, stdio: readonly unknown[], sink: Sink, prepare?: () => void) {
    const streams = (['stdout', 'stderr'] as const).filter((stream) => slotsFor(stream, stdio).length > 0);
    if (streams.length === 0 || launching.detached) return;
    const catchUp = (): void => this.readers.forEach((reader) => reader.drain());
    const childSink = (this.sink = sink.openChild({ isSynchronous: prepare !== undefined, catchUp }));
    if (!childSink) return;

    let missed: string | undefined;
    for (const stream of streams) {
      try {
        const lacksPty = kindOf(stream) === 'terminal' && !(require('./pty') as typeof import('./pty')).hasPty();
        if (lacksPty && !childSink.insists) {
          missed = NO_PTY;
          continue;
        }
        prepare?.();
        this.add(takeChannel(stream, lacksPty), slotsFor(stream, stdio), childSink);
      } catch (error) {
        missed = messageOf(error);
        if (!hasWarned) warn(`Some child processes print straight to the console, and are in no report: ${missed}.`);
        hasWarned = true;
      }
    }
    if (missed) childSink.miss(launching.args?.join(' ') ?? launching.file ?? '', missed);
    if (childSink.terms && launching.envPairs && this.replacements.size === 2)
      invitations().invite(launching.envPairs, [...this.replacements.values()], childSink.terms);
  }

  get channels(): Channel[] {
    return this.readers.filter(({ isOpen }) => isOpen).map(({ channel }) => channel);
  }

  /** The child has its ends, so ours would only keep the channels from ending. */
  started(): void {
    for (const fd of new Set(this.replacements.values())) closeSync(fd);
  }

  ended(): void {
    for (const reader of this.readers) reader.childEnded();
    this.sink?.flush();
  }

  engage(): void {
    this.sink?.engage();
  }

  private add(channel: Channel, slots: readonly number[], sink: ChildSink): void {
    for (const slot of slots) this.replacements.set(slot, channel.writeEnd);
    sink.opened();
    const { FrameReader } = require('./frames') as typeof import('./frames');
    const frames = new FrameReader(invitations().TOKEN, {
      plain: (data) => sink.write(channel.stream, data),
      record: (sender, record) => sink.receive(sender, record),
    });
    const reader = new ChannelReader(channel, {
      data: (data) => batch(() => frames.write(data)),
      closed: () => {
        frames.end();
        if (this.channels.length === 0) sink.closed();
      },
    });
    frameReaders.set(reader, frames);
    this.readers.push(reader);
  }
}
