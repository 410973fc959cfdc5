// Tests that run inside the build may replace the file system. These functions are Node's own, held from the start.
import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { hasMockFs, pastMockFs } from './mock-fs';

function held<Method extends (...args: never[]) => unknown>(method: Method): Method {
  return ((...args) => (hasMockFs() ? pastMockFs(() => method(...args)) : method(...args))) as Method;
}

export const { constants } = fs;
// gulp has loaded graceful-fs, whose `closeSync` asks `Date` for the time.
export const closeSync = held<typeof fs.closeSync>(
  Reflect.get(fs.closeSync, Symbol.for('graceful-fs.previous')) ?? fs.closeSync,
);
export const existsSync = held(fs.existsSync);
export const fchmodSync = held(fs.fchmodSync);
export const fstatSync = held(fs.fstatSync);
export const ftruncateSync = held(fs.ftruncateSync);
export const lstatSync = held(fs.lstatSync);
export const mkdirSync = held(fs.mkdirSync);
export const mkdtempSync = held(fs.mkdtempSync);
export const openSync = held(fs.openSync);
export const readdirSync = held(fs.readdirSync);
export const readlinkSync = held(fs.readlinkSync);
export const readSync = held(fs.readSync);
export const realpathSync = held(fs.realpathSync);
export const renameSync = held(fs.renameSync);
export const rmdirSync = held(fs.rmdirSync);
export const statfsSync = held(fs.statfsSync);
export const statSync = held(fs.statSync);
export const unlinkSync = held(fs.unlinkSync);
const realWriteSync = fs.writeSync;
export const writeSync = held(realWriteSync);

/** `writeSync` for the console's lines. V8 cannot inline a call through `held`, which serves many functions. */
export function writeOnce(fd: number, data: string | Buffer): number {
  return hasMockFs() ? writeSync(fd, data as string) : realWriteSync(fd, data as string);
}

// Node's functions for whole files look up the ones above on `fs` at each call, and so would meet a test's stubs.

export function withFile<T>(file: string | number, flags: string, action: (fd: number) => T): T {
  if (typeof file === 'number') return action(file);
  const fd = openSync(file, flags);
  try {
    return action(fd);
  } finally {
    closeSync(fd);
  }
}

function readToEnd(fd: number): Buffer {
  const pieces: Buffer[] = [];
  for (;;) {
    const buffer = Buffer.allocUnsafe(64 * 1024);
    const length = readSync(fd, buffer);
    if (length === 0) return Buffer.concat(pieces);
    pieces.push(buffer.subarray(0, length));
  }
}

export function readFileSync(file: string | number): Buffer;
export function readFileSync(file: string | number, encoding: BufferEncoding): string;
export function readFileSync(file: string | number, encoding?: BufferEncoding): Buffer | string {
  const bytes = withFile(file, 'r', readToEnd);
  return encoding ? bytes.toString(encoding) : bytes;
}

function writeWhole(fd: number, data: string | Buffer): void {
  let written = writeSync(fd, data as string);
  if (written === Buffer.byteLength(data)) return;
  for (const bytes = Buffer.from(data); written < bytes.length;) written += writeSync(fd, bytes, written);
}

export function writeFileSync(file: string | number, data: string | Buffer): void {
  withFile(file, 'w', (fd) => writeWhole(fd, data));
}

export function appendFileSync(file: string | number, data: string | Buffer): void {
  withFile(file, 'a', (fd) => writeWhole(fd, data));
}

/** A file that is not there counts as removed. */
export function removeFile(path: string): void {
  if (lstatSync(path, { throwIfNoEntry: false })) unlinkSync(path);
}

/** Nothing for a handle that Windows does not let us ask about. */
export function statusOf(fd: number): fs.BigIntStats | undefined {
  try {
    // After an ordinary stat of a pipe, Node's realpath stops following links, and a linked package would not load.
    return fstatSync(fd, { bigint: true });
  } catch {
    return undefined;
  }
}

/** Without links, also for a file that is not there yet. */
export function canonical(path: string): string {
  return existsSync(path) ? realpathSync(path) : join(canonical(dirname(path)), basename(path));
}
