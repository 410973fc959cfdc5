// Private to libuv: a signal that has a JavaScript handler waits in a pipe until the event loop turns. On Linux that pipe
// can be found, which tells without a turn whether a signal has arrived. Nothing else can keep a synchronous child from
// starting after a signal. Elsewhere the loop is turned before each task.
import { readFileSync, readlinkSync, writeSync } from '../system/fs';
import { constants, endianness } from 'node:os';
import { readWaiting } from '../system/reading';

// An entry is a pointer and a number, each in a word.
const WORD = process.arch.includes('64') || process.arch === 's390x' ? 8 : 4;
const NON_BLOCKING = 0o4000;
const LAST_LOOP_FD = 64;

const buffer = Buffer.allocUnsafe(4096);
const { kill } = process;

/** Takes out all entries and puts them back, since libuv counts on getting each. */
function peek(readEnd: number): number[] {
  const pieces: Buffer[] = [];
  for (let length; (length = readWaiting(readEnd, buffer));) pieces.push(Buffer.from(buffer.subarray(0, length)));
  if (pieces.length === 0) return [];
  for (const piece of pieces) writeSync(readEnd + 1, piece);
  const entries = Buffer.concat(pieces);
  return Array.from({ length: Math.floor(entries.length / (2 * WORD)) }, (_, index) =>
    entries[`readInt32${endianness()}`]((2 * index + 1) * WORD),
  );
}

function linkOf(fd: number): string {
  try {
    return readlinkSync(`/proc/self/fd/${fd}`);
  } catch {
    return '';
  }
}

/** Each event loop opens such a pipe and then an eventfd. A harmless signal shows which is the main thread's. */
function find(): number | 'unknown' {
  if (process.platform !== 'linux' || linkOf(1) === '') return 'unknown';
  const probe = (): void => {};
  process.on('SIGURG', probe);
  try {
    kill(process.pid, 'SIGURG');
    for (let fd = 3; fd < LAST_LOOP_FD; fd++) {
      const link = linkOf(fd);
      if (!link.startsWith('pipe:') || linkOf(fd + 1) !== link || linkOf(fd + 2) !== 'anon_inode:[eventfd]') continue;
      const flags = /^flags:\s*(\d+)/m.exec(readFileSync(`/proc/self/fdinfo/${fd}`, 'latin1'))?.[1] ?? '0';
      if (parseInt(flags, 8) & NON_BLOCKING && peek(fd).includes(constants.signals.SIGURG)) return fd;
    }
    return 'unknown';
  } catch {
    return 'unknown';
  } finally {
    process.off('SIGURG', probe);
  }
}

export class SignalQueue {
  private readEnd?: number | 'unknown';

  get isVisible(): boolean {
    return (this.readEnd ??= find()) !== 'unknown';
  }

  /** The numbers of the signals that wait for the event loop; none where that cannot be seen. */
  peek(): number[] {
    return this.isVisible ? peek(this.readEnd as number) : [];
  }
}
