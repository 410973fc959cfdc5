// What a child gets in place of one of our streams: a descriptor of the kind that it would have had.
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isatty } from 'node:tty';
import { STREAM_NAMES, type StreamName } from '../events/chunk';
import type { ProcessState } from '../process/process-state';
import { closeSync, constants, existsSync, openSync, readFileSync, statfsSync, statusOf } from '../system/fs';
import { runProgram } from '../system/programs';
import { type Ends, inScratchFolder, openScratchFile } from '../system/scratch';
import { PseudoTerminals } from './pty';

export type Kind = 'terminal' | 'pipe' | 'file';

export interface Channel extends Ends {
  readonly kind: Kind;
  readonly stream: StreamName;
  /** The path of the child's side of a pseudo-terminal. */
  readonly device?: string;
  /** It stands for both streams. */
  isJoined?: boolean;
}

// Starting `mkfifo`, and the relay that stands by for these channels, is paid once for a batch. Batches grow.
const LARGEST_BATCH = 64;
const MOST_REOPENED = 16;
const LEAST_ROOM = 256 * 1024 * 1024;

function descriptorLimit(): number {
  const path = '/proc/self/limits';
  return Number(existsSync(path) && /open files\s+(\d+)/.exec(readFileSync(path, 'latin1'))?.[1]) || 2048;
}

/** A child must not fail for want of room in a folder that we chose. */
function roomyTemporaryFolder(): string {
  const folder = tmpdir();
  const { bavail, bsize } = statfsSync(folder);
  if (bavail * bsize < LEAST_ROOM) throw new Error(`${folder} has less than 256 MiB free (see TMPDIR)`);
  return folder;
}

function openPipe(path: string): Ends {
  const readEnd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    return { readEnd, writeEnd: openSync(path, constants.O_WRONLY) };
  } catch (error) {
    closeSync(readEnd);
    throw error;
  }
}

export class Channels {
  /** Those whose read end is open. */
  readonly open = new Set<Channel>();
  /** Both streams lead to the same terminal, pipe or file. */
  readonly areStreamsOne: boolean;
  private readonly spare = new Set<Channel>();
  private readonly kinds: Record<StreamName, Kind>;
  private readonly ptys: PseudoTerminals;
  private readonly limit = descriptorLimit();
  private hasFifos = process.platform !== 'win32';
  private batch = 4;
  private wantsSpares = false;

  constructor(state: ProcessState) {
    const [out, err] = [statusOf(1), statusOf(2)];
    this.areStreamsOne = Boolean(out?.ino) && out?.ino === err?.ino && out?.dev === err?.dev;
    // A Node program's last writes before `process.exit` all arrive in a file or on a terminal, but not in a full pipe.
    // A device such as /dev/null takes more than any folder has room for, and so counts as a pipe.
    const kind = (fd: number, isFile = false): Kind => (isatty(fd) ? 'terminal' : isFile ? 'file' : 'pipe');
    this.kinds = { stdout: kind(1, out?.isFile()), stderr: kind(2, err?.isFile()) };
    const masters = (): number[] => [...this.open].flatMap((each) => (each.kind === 'terminal' ? each.readEnd : []));
    this.ptys = new PseudoTerminals(state, masters);
  }

  kindOf(stream: StreamName): Kind {
    return this.kinds[stream] === 'pipe' && !this.hasFifos ? 'file' : this.kinds[stream];
  }

  lacksPty(stream: StreamName): boolean {
    return this.kindOf(stream) === 'terminal' && !this.ptys.areAvailable;
  }

  /** Throws, with the cause, if there is none to be had. The caller closes the write end once the child has it. */
  take(stream: StreamName, isOnlyOne: boolean): Channel {
    this.wantsSpares = true;
    if (!this.spareFor(stream)) this.restock(stream, isOnlyOne);
    const channel = this.spareFor(stream) as Channel;
    this.spare.delete(channel);
    return channel;
  }

  /** The same for a file, whatever the stream is. */
  takeFile(stream: StreamName): Channel {
    const channel = this.add('file', stream, openScratchFile(roomyTemporaryFolder()));
    this.spare.delete(channel);
    return channel;
  }

  /** Opens a pipe anew whose last writer has gone. That saves making another, and starting a relay for it. */
  reopen({ kind, stream, readEnd }: Channel): Channel | undefined {
    if (kind !== 'pipe' || !this.wantsSpares || this.spare.size >= MOST_REOPENED || process.platform !== 'linux')
      return undefined;
    try {
      return this.add(kind, stream, openPipe(`/proc/self/fd/${readEnd}`));
    } catch {
      return undefined;
    }
  }

  closeSpares(): Channel[] {
    this.wantsSpares = false;
    const closed = [...this.spare];
    for (const channel of closed) {
      [channel.readEnd, channel.writeEnd].forEach((fd) => closeSync(fd));
      [this.spare, this.open].forEach((set) => set.delete(channel));
    }
    return closed;
  }

  private spareFor(stream: StreamName): Channel | undefined {
    for (const each of this.spare) if (each.stream === stream) return each;
    return undefined;
  }

  private restock(stream: StreamName, isOnlyOne: boolean): void {
    const kind = this.kindOf(stream);
    const wanted = isOnlyOne
      ? [stream]
      : STREAM_NAMES.filter((each) => !this.spareFor(each) && this.kindOf(each) === kind);
    const count = Math.min(this.batch, Math.floor(this.room() / wanted.length));
    if (count < 1) throw new Error('the process is short of file descriptors (see ulimit -n)');
    this.batch = Math.min(this.batch * 3, LARGEST_BATCH);
    const streams = wanted.flatMap((each) => Array<StreamName>(count).fill(each));
    if (kind === 'terminal') this.add(kind, stream, this.ptys.open(stream));
    else if (kind === 'pipe') this.addPipes(streams);
    if (this.spareFor(stream)) return;
    const folder = roomyTemporaryFolder();
    for (const each of streams) this.add('file', each, openScratchFile(folder));
  }

  /** How many more channels leave the build three quarters of the descriptors, and some of them free. */
  private room(): number {
    // The system gives out the lowest number that is free.
    const inUse = openSync(process.execPath, 'r');
    closeSync(inUse);
    const ours = this.open.size + this.spare.size;
    return Math.floor(Math.min(this.limit / 4 - ours, (this.limit * 3) / 4 - inUse) / 2);
  }

  /**
   * Real pipes. What Node calls a pipe is a socket, on which a script's `> /dev/stderr` fails, and which makes a child's
   * `close` event wait for any daemon that the child leaves behind.
   */
  private addPipes(streams: readonly StreamName[]): void {
    inScratchFolder((folder) => {
      const paths = streams.map((_, index) => join(folder, String(index)));
      this.hasFifos = runProgram('mkfifo', paths, { stdio: 'ignore' }).status === 0;
      for (const [index, stream] of this.hasFifos ? streams.entries() : [])
        this.add('pipe', stream, openPipe(paths[index] as string));
    });
  }

  private add(kind: Kind, stream: StreamName, ends: Ends): Channel {
    const channel = { kind, stream, ...ends };
    this.open.add(channel);
    this.spare.add(channel);
    return channel;
  }
}
