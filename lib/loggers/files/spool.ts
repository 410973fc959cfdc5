import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from '../../system/fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { StringDecoder } from 'node:string_decoder';
import { messageOf } from '../../events/errors';

const MOST_IN_MEMORY = 128 * 1024;
const READ_SIZE = 32 * 1024;

/** A stretch of the spool's file; or the bytes themselves, where they are not on disk. */
type Part = { readonly position: number; readonly length: number } | Buffer;

/** Keeps any number of growing texts in one temporary file, so that memory does not grow with the log. */
export class Spool {
  private fd?: number;
  private length = 0;
  private isBroken = false;
  private inMemory = 0;
  private readonly unsaved = new Set<Segment>();

  constructor(private readonly warn: (text: string) => void) {}

  segment(): Segment {
    return new Segment(this);
  }

  /** Drops the file, and with it every segment. The spool can then be used anew. */
  clear(): void {
    if (this.fd !== undefined) closeSync(this.fd);
    [this.fd, this.length, this.inMemory, this.isBroken] = [undefined, 0, 0, false];
    this.unsaved.clear();
  }

  grew(segment: Segment, by: number): void {
    this.unsaved.add(segment);
    if ((this.inMemory += by) < MOST_IN_MEMORY) return;
    for (const each of this.unsaved) each.save();
    this.unsaved.clear();
    this.inMemory = 0;
  }

  store(text: string): Part {
    if (this.isBroken) return Buffer.from(text);
    try {
      this.fd ??= openNameless();
      writeFileSync(this.fd, text);
      const part = { position: this.length, length: Buffer.byteLength(text) };
      this.length += part.length;
      return part;
    } catch (error) {
      this.isBroken = true;
      this.warn(`Cannot spool the log in ${tmpdir()}, so it is kept in memory: ${messageOf(error)}`);
      return Buffer.from(text);
    }
  }

  read(into: Buffer, position: number): Buffer {
    return into.subarray(0, readSync(this.fd as number, into, 0, into.length, position));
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
  private pending = '';

  constructor(private readonly spool: Spool) {}

  /** In bytes. */
  get size(): number {
    return this.parts.reduce((sum, part) => sum + part.length, Buffer.byteLength(this.pending));
  }

  write(text: string): void {
    this.pending += text;
    this.spool.grew(this, text.length);
  }

  save(): void {
    if (this.pending !== '') this.parts.push(this.spool.store(this.pending));
    this.pending = '';
  }

  /** Each piece is valid only until the next is asked for. */
  *bytes(start = 0, end = Infinity): Generator<Buffer> {
    let buffer: Buffer | undefined;
    let partStart = 0;
    for (const part of [...this.parts, Buffer.from(this.pending)]) {
      const last = Math.min(part.length, end - partStart);
      for (let at = Math.max(0, start - partStart); at < last; at += READ_SIZE) {
        const length = Math.min(READ_SIZE, last - at);
        if (Buffer.isBuffer(part)) yield part.subarray(at, at + length);
        else yield this.spool.read((buffer ??= Buffer.allocUnsafe(READ_SIZE)).subarray(0, length), part.position + at);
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
