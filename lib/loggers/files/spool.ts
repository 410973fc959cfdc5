import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from '../../system/fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { StringDecoder } from 'node:string_decoder';
import { messageOf } from '../../events/errors';

const MOST_IN_MEMORY = 128 * 1024;
const USUAL_SIZE = 4 * MOST_IN_MEMORY;
const READ_SIZE = 32 * 1024;

interface Stretch {
  readonly position: number;
  readonly length: number;
}

/** A stretch of the spool's file; or the bytes themselves, where they are not on disk. */
type Part = Stretch | Buffer;

/** Keeps any number of growing texts in one temporary file, so that memory does not grow with the log. */
export class Spool {
  private fd?: number;
  private length = 0;
  private isBroken = false;
  private inMemory = 0;
  private usual?: Buffer;
  private readonly unsaved = new Set<Segment>();
  /** The last read. Short texts lie side by side, so one read serves many. */
  private block?: { readonly bytes: Buffer } & Stretch;

  constructor(private readonly warn: (text: string) => void) {}

  segment(): Segment {
    return new Segment(this);
  }

  /** Drops the file, and with it every segment. The spool can then be used anew. */
  clear(): void {
    if (this.fd !== undefined) closeSync(this.fd);
    [this.fd, this.length, this.inMemory, this.isBroken] = [undefined, 0, 0, false];
    this.unsaved.clear();
    this.block = undefined;
  }

  grew(segment: Segment, by: number): void {
    this.unsaved.add(segment);
    if ((this.inMemory += by) < MOST_IN_MEMORY) return;
    // A character takes at most three bytes. Counting them first would cost as much as converting them.
    const size = 3 * this.inMemory;
    const bytes = size > USUAL_SIZE ? Buffer.allocUnsafe(size) : (this.usual ??= Buffer.allocUnsafe(USUAL_SIZE));
    let end = 0;
    const texts = [...this.unsaved].map((each) => ({ each, start: end, end: (end += bytes.write(each.pending, end)) }));
    const isStored = this.store(bytes.subarray(0, end));
    for (const { each, start, end } of texts)
      each.saved(
        isStored ? { position: this.length + start, length: end - start } : Buffer.from(bytes.subarray(start, end)),
      );
    if (isStored) this.length += end;
    this.unsaved.clear();
    this.inMemory = 0;
  }

  /** At most READ_SIZE bytes, which are valid only until the next read. */
  read(position: number, length: number): Buffer {
    let { block } = this;
    if (!block || position < block.position || position + length > block.position + block.length) {
      const bytes = block?.bytes ?? Buffer.allocUnsafe(READ_SIZE);
      block = this.block = { bytes, position, length: readSync(this.fd as number, bytes, 0, READ_SIZE, position) };
    }
    const start = position - block.position;
    return block.bytes.subarray(start, Math.min(start + length, block.length));
  }

  private store(bytes: Buffer): boolean {
    if (this.isBroken) return false;
    try {
      this.fd ??= openNameless();
      writeFileSync(this.fd, bytes);
    } catch (error) {
      this.isBroken = true;
      this.warn(`Cannot spool the log in ${tmpdir()}, so it is kept in memory: ${messageOf(error)}`);
    }
    return !this.isBroken;
  }
}

/** The file loses its name at once, so it cannot stay behind even if the process is killed. */
function openNameless(): number {
  const path = join(tmpdir(), `gulp-ant-${process.pid}-${Math.random().toString(36).slice(2)}`);
  const fd = openSync(path, 'wx+', 0o600);
  unlinkSync(path);
  return fd;
}

/** One text in a spool. */
export class Segment {
  private readonly parts: Part[] = [];
  /** What the spool has yet to save. */
  pending = '';

  constructor(private readonly spool: Spool) {}

  /** In bytes. */
  get size(): number {
    return this.parts.reduce((sum, part) => sum + part.length, Buffer.byteLength(this.pending));
  }

  write(text: string): void {
    this.pending += text;
    this.spool.grew(this, text.length);
  }

  saved(part: Part): void {
    this.parts.push(part);
    this.pending = '';
  }

  /** Each piece is valid only until the next is asked for. */
  *bytes(start = 0, end = Infinity): Generator<Buffer> {
    let partStart = 0;
    for (const part of this.pending === '' ? this.parts : [...this.parts, Buffer.from(this.pending)]) {
      const last = Math.min(part.length, end - partStart);
      for (let at = Math.max(0, start - partStart); at < last; at += READ_SIZE) {
        const length = Math.min(READ_SIZE, last - at);
        yield Buffer.isBuffer(part) ? part.subarray(at, at + length) : this.spool.read(part.position + at, length);
      }
      partStart += part.length;
    }
  }

  *text(start = 0, end = Infinity): Generator<string> {
    const decoder = new StringDecoder('utf8');
    for (const piece of this.bytes(start, end)) yield decoder.write(piece);
  }

  *lines(start = 0): Generator<string> {
    let rest = '';
    for (const piece of this.text(start)) {
      const lines = piece.split('\n');
      lines[0] = rest + lines[0];
      rest = lines.pop() ?? '';
      yield* lines;
    }
  }
}
