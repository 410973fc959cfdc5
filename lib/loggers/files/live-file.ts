import { closeSync, fstatSync, openSync, readSync, writeFileSync } from 'node:fs';
import { BatchedOutput } from '../../events/batch';
import type { Output } from '../../events/events';
import { messageOf } from '../../events/errors';
import { noteOwnFile } from './own-files';
import { isSpecial, makeFolderFor } from './report-file';

export interface LiveFileOptions {
  readonly append: boolean;
  warn(text: string): void;
  /** Takes the text once the file cannot. */
  readonly fallback?: Output;
}

function open(path: string, append: boolean): number {
  makeFolderFor(path);
  noteOwnFile(path);
  return openSync(path, isSpecial(path) ? 'a' : append ? 'a+' : 'w+');
}

/** A file that is written line by line as the build runs. */
export class LiveFile implements Output {
  private fd: number;
  private isBroken = false;
  private readonly batched = new BatchedOutput((text) => this.send(text));

  /** Throws if the file cannot be opened. */
  constructor(
    private readonly path: string,
    private readonly options: LiveFileOptions,
  ) {
    this.fd = open(path, options.append);
  }

  write(text: string): void {
    this.batched.write(text);
  }

  /** Puts the file back if it was deleted while open, as a `clean` task does to a log in the output folder. */
  restore(): void {
    this.batched.flush();
    const stats = fstatSync(this.fd);
    if (this.isBroken || !stats.isFile() || stats.nlink > 0) return;
    const deleted = this.fd;
    try {
      this.fd = open(this.path, false);
      const buffer = Buffer.allocUnsafe(64 * 1024);
      for (let at = 0, length; (length = readSync(deleted, buffer, 0, buffer.length, at)) > 0; at += length) {
        writeFileSync(this.fd, buffer.subarray(0, length));
      }
      this.options.warn(`${this.path} was deleted during the build, and has been written again.`);
    } catch (error) {
      this.fail(error);
    }
    if (this.fd !== deleted) closeSync(deleted);
  }

  close(): void {
    this.restore();
    closeSync(this.fd);
  }

  private send(text: string): void {
    try {
      if (!this.isBroken) return writeFileSync(this.fd, text);
    } catch (error) {
      this.fail(error);
    }
    this.options.fallback?.write(text);
  }

  private fail(error: unknown): void {
    this.isBroken = true;
    this.options.warn(`Cannot write ${this.path}: ${messageOf(error)}`);
  }
}
