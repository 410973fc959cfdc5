import { fstatSync, readSync } from '../system/fs';

const REMEMBERED = 32;
const EMPTY: Buffer = Buffer.alloc(0);

/** Reads a file as it grows. A script's `> /dev/stderr` empties the file, and reading then starts over. */
export class FileTail {
  private position = 0;
  private last = EMPTY;
  /** The descriptor's own position, at which a relay would go on. It cannot be moved back. */
  private offset = 0;

  constructor(private readonly fd: number) {}

  /** The number of bytes that are there to be read, or more. */
  get size(): number {
    return fstatSync(this.fd).size;
  }

  read(buffer: Buffer): number {
    const { fd, last } = this;
    const seen = readSync(fd, buffer, 0, last.length + 1, this.position - last.length);
    if (seen < last.length || !last.equals(buffer.subarray(0, last.length))) {
      [this.position, this.last] = [0, EMPTY];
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
    return length;
  }
}
