import { BatchedOutput } from '../../events/batch';
import type { Output } from '../../events/events';
import { messageOf } from '../../events/errors';
import { type GrowingFile, HeldFile } from './held-file';
import { backdate, isLaterBuilds } from './later-build';
import { isSpecial } from './report-file';
import { VisitedFile } from './visited-file';

export interface LiveFileOptions {
  readonly append: boolean;
  readonly warn: (text: string) => void;
  /** Takes the text once the file cannot. */
  readonly fallback?: Output;
  /** In the keeper, which writes nothing once a later build has the file. */
  readonly lastSignOfLife?: number;
}

/** A file that is written line by line as the build runs. */
export class LiveFile implements Output {
  private readonly file: GrowingFile;
  private isBroken = false;
  private readonly batched = new BatchedOutput((text) => this.send(text));

  /** Throws if the file cannot be opened. */
  constructor(
    private readonly path: string,
    private readonly options: LiveFileOptions,
  ) {
    const { append, warn } = options;
    const isInTheWay = process.platform === 'win32' && !isSpecial(path);
    this.file = isInTheWay ? new VisitedFile(path, append, warn) : new HeldFile(path, append);
  }

  write(text: string): void {
    this.batched.write(text);
  }

  /** Puts the file back if it was deleted while open, as a `clean` task does to a log in the output folder. */
  restore(): void {
    this.batched.flush();
    try {
      if (this.isBroken || isLaterBuilds(this.path, this.options.lastSignOfLife) || !this.file.restore()) return;
      this.options.warn(`${this.path} was deleted during the build, and has been written again.`);
    } catch (error) {
      this.fail(error);
    }
  }

  close(): void {
    this.restore();
    this.file.close();
  }

  private send(text: string): void {
    const { path, options } = this;
    try {
      if (isLaterBuilds(path, options.lastSignOfLife)) return;
      if (!this.isBroken) {
        this.file.write(text);
        return backdate(path, options.lastSignOfLife);
      }
    } catch (error) {
      this.fail(error);
    }
    options.fallback?.write(text);
  }

  private fail(error: unknown): void {
    this.isBroken = true;
    this.options.warn(`Cannot write ${this.path}: ${messageOf(error)}`);
  }
}
