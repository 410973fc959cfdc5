// What a child gets in place of one of our streams: a descriptor of the kind that it would have had.
import { spawnSync } from 'node:child_process';
import { closeSync, constants, existsSync, fstatSync, openSync, readFileSync } from '../system/fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isatty } from 'node:tty';
import { type Ends, inScratchFolder, openScratchFile } from '../system/scratch';
import type { StreamName } from '../process/sink';

export type Kind = 'terminal' | 'pipe' | 'file';

export interface Channel extends Ends {
  readonly kind: Kind;
  readonly stream: StreamName;
}

// Starting `mkfifo`, and the process that stands by for these channels, is paid once for a batch. Batches grow.
const LARGEST_BATCH = 64;
const STREAMS = ['stdout', 'stderr'] as const;

/** The channels whose read end is open. */
export const channels = new Set<Channel>();
const spare = new Set<Channel>();
let hasFifos = process.platform !== 'win32';
let limit: number | undefined;
let batch = 4;
const kinds: Partial<Record<StreamName, Kind>> = {};

function realKindOf(fd: number): Kind {
  if (isatty(fd)) return 'terminal';
  if (!hasFifos) return 'file';
  // After an ordinary stat of a pipe, Node's realpath stops following links, and a linked package would not load.
  const stats = fstatSync(fd, { bigint: true });
  return stats.isFIFO() || stats.isSocket() ? 'pipe' : 'file';
}

/** A Node program's last writes before `process.exit` all arrive in a file or on a terminal, but not in a full pipe. */
export function kindOf(stream: StreamName): Kind {
  const kind = (kinds[stream] ??= realKindOf(STREAMS.indexOf(stream) + 1));
  return kind === 'pipe' && !hasFifos ? 'file' : kind;
}

function descriptorLimit(): number {
  const path = '/proc/self/limits';
  return (limit ??= Number(existsSync(path) && /open files\s+(\d+)/.exec(readFileSync(path, 'latin1'))?.[1]) || 2048);
}

/** How many more channels leave the build three quarters of the descriptors, and some of them free. */
function room(): number {
  // The system gives out the lowest number that is free.
  const inUse = openSync(process.execPath, 'r');
  closeSync(inUse);
  const ours = channels.size + spare.size;
  return Math.floor(Math.min(descriptorLimit() / 4 - ours, (descriptorLimit() * 3) / 4 - inUse) / 2);
}

function add(kind: Kind, stream: StreamName, ends: Ends): void {
  const channel = { kind, stream, ...ends };
  channels.add(channel);
  spare.add(channel);
}

/**
 * Real pipes. What Node calls a pipe is a socket, on which a script's `> /dev/stderr` fails, and which makes a child's
 * `close` event wait for any daemon that the child leaves behind.
 */
function addPipes(streams: readonly StreamName[]): void {
  inScratchFolder((folder) => {
    const paths = streams.map((_, index) => join(folder, String(index)));
    hasFifos = spawnSync('mkfifo', paths, { stdio: 'ignore' }).status === 0;
    for (const [index, stream] of hasFifos ? streams.entries() : []) {
      const path = paths[index] as string;
      const readEnd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
      add('pipe', stream, { readEnd, writeEnd: openSync(path, constants.O_WRONLY) });
    }
  });
}

function spareFor(stream: StreamName): Channel | undefined {
  for (const each of spare) if (each.stream === stream) return each;
  return undefined;
}

const openMasters = (): number[] => [...channels].flatMap(({ kind, readEnd }) => (kind === 'terminal' ? readEnd : []));

function restock(stream: StreamName): void {
  const kind = kindOf(stream);
  const wanted = STREAMS.filter((each) => !spareFor(each) && kindOf(each) === kind);
  const count = Math.min(batch, Math.floor(room() / wanted.length));
  if (count < 1) throw new Error('the process is short of file descriptors (see ulimit -n)');
  batch = Math.min(batch * 3, LARGEST_BATCH);
  const streams = wanted.flatMap((each) => Array<StreamName>(count).fill(each));
  if (kind === 'terminal') add(kind, stream, (require('./pty') as typeof import('./pty')).openPty(stream, openMasters));
  else if (kind === 'pipe') addPipes(streams);
  if (spareFor(stream)) return;
  const folder = tmpdir();
  for (const each of streams) add('file', each, openScratchFile(folder));
}

/** Throws, with the cause, if there is none to be had. The caller closes the write end once the child has it. */
export function takeChannel(stream: StreamName, asFile: boolean): Channel {
  if (asFile) add('file', stream, openScratchFile());
  else if (!spareFor(stream)) restock(stream);
  const channel = spareFor(stream) as Channel;
  spare.delete(channel);
  return channel;
}

export function closeSpareChannels(): Channel[] {
  const closed = [...spare];
  for (const channel of closed) {
    [channel.readEnd, channel.writeEnd].forEach((fd) => closeSync(fd));
    [spare, channels].forEach((set) => set.delete(channel));
  }
  return closed;
}
