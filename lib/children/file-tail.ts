import { fstatSync, readSync } from '../system/fs';
import { runProgram } from '../system/programs';

const REMEMBERED = 32;
const MOST_KEPT = 32 * 1024 * 1024;
const EMPTY: Buffer = Buffer.alloc(0);

/** Reads a file as it grows. A script's `> /dev/stderr` empties the file, and reading then starts over. */
export class FileTail {
  private position = 0;
  private last = EMPTY;
  /** The descriptor's own position, at which a relay would go on. It cannot be moved back. */
  private offset = 0;
  private freed = 0;

  constructor(private readonly fd: number) {}

  /** The number of bytes that are there to be read, or more. */
  get size(): number {
    return fstatSync(this.fd).size;
  }

  read(buffer: Buffer): number {
    const { fd, last } = this;
    const seen = readSync(fd, buffer, 0, last.length + 1, this.position - last.length);
    if (seen < last.length || !last.equals(buffer.subarray(0, last.length))) {
      [this.position, this.freed, this.last] = [0, 0, EMPTY];
    } else if (seen === last.length) {
      return 0;
    }
    const behind = Math.min(buffer.length, this.offset - this.position);
    const length = readSync(fd, buffer, 0, behind || buffer.length, behind ? this.position : null);
    this.position += length;
    this.offset = Math.max(this.offset, this.position);
    this.last = Buffer.concat([this.last, buffer.subarray(Math.max(0, length - REMEMBERED), length)]).subarray(
      -REMEMBERED,
    );
    if (this.position - this.freed > MOST_KEPT) this.freeWhatIsRead();
    return length;
  }

  /** Gives the disk back, where the system can, without moving anything in the file. */
  private freeWhatIsRead(): void {
    this.freed = this.position - REMEMBERED;
    if (process.platform !== 'linux') return;
    const words = ['--punch-hole', '--length', String(this.freed), `/proc/${process.pid}/fd/${this.fd}`];
    runProgram('fallocate', words, { stdio: 'ignore' });
  }
}
