import { spawn, spawnSync } from 'node:child_process';
import { constants, mkdtempSync, openSync, readSync, rmSync } from 'node:fs';
import { Socket, type SocketConstructorOpts } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ChildSink, StreamName } from './sink';

export interface Pipe {
  readonly readEnd: number;
  readonly writeEnd: number;
  /** A second read end, which another process can make blocking without doing the same to ours. */
  readonly lentEnd: number;
}

/** Opens files in a private folder that is gone again when this returns, so that nothing can stay behind. */
export function inScratchFolder<T>(open: (folder: string) => T): T {
  const folder = mkdtempSync(join(tmpdir(), 'gulp-ant-'));
  try {
    return open(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const spare: Pipe[] = [];
let hasPipes = process.platform !== 'win32';

/**
 * A real pipe, where the system has `mkfifo`. What Node calls a pipe is a socket, on which a script's
 * `> /dev/stderr` fails, and which makes a child's `close` event wait for any daemon that the child leaves behind.
 */
export function openPipe(): Pipe | undefined {
  if (spare.length === 0 && hasPipes) {
    try {
      inScratchFolder((folder) => {
        const paths = Array.from({ length: 16 }, (_, index) => join(folder, String(index)));
        spawnSync('mkfifo', paths, { stdio: 'ignore' });
        for (const path of paths) {
          const openToRead = (): number => openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
          spare.push({ readEnd: openToRead(), lentEnd: openToRead(), writeEnd: openSync(path, constants.O_WRONLY) });
        }
      });
    } catch {
      hasPipes = false;
    }
  }
  return spare.pop();
}

const readers = new Set<PipeReader>();
const READ_SIZE = 64 * 1024;
// As much as the largest pipe holds. Beyond that a writer is still at work, and draining might never end.
const MOST_READS = 16;

/** Feeds a pipe to a sink. It reads no more than the sink has taken, so a fast child waits. */
export class PipeReader {
  private readonly buffer = Buffer.allocUnsafe(READ_SIZE);
  private readonly socket: Socket;

  constructor(
    private readonly readEnd: number,
    private readonly stream: StreamName,
    private readonly sink: ChildSink,
  ) {
    const onread = { buffer: this.buffer, callback: (length: number) => sink.write(this.buffer.subarray(0, length)) };
    this.socket = new Socket({ fd: readEnd, readable: true, writable: false, onread } as SocketConstructorOpts);
    this.socket.on('error', () => this.close()).on('end', () => this.close());
    // An inherited stream does not keep the parent alive.
    this.socket.resume().unref();
    readers.add(this);
  }

  /** Somebody may still write to the pipe. */
  get isOpen(): boolean {
    return readers.has(this);
  }

  /** Reads what is in the pipe now, without the event loop. */
  drain(): void {
    for (let reads = 0; reads <= MOST_READS && this.isOpen; reads++) {
      let length: number;
      try {
        length = readSync(this.readEnd, this.buffer);
      } catch {
        break;
      }
      if (length === 0) this.close();
      else this.sink.write(this.buffer.subarray(0, length));
    }
    this.sink.flush();
  }

  /** Lets a child outlive us as it would under plain gulp. With no reader, its next line would kill it. */
  handOver(fdOf: (stream: StreamName) => number): void {
    spawn('cat', { stdio: [this.readEnd, fdOf(this.stream), 'ignore'], detached: true }).on('error', () => {});
  }

  private close(): void {
    readers.delete(this);
    this.socket.destroy();
    this.sink.flush();
  }
}

/** The pipes to which a child may still write. */
export function openReaders(): PipeReader[] {
  return [...readers];
}
