import { existsSync, renameSync, removeFile, statSync } from '../../system/fs';
import { LiveFile } from '../files/live-file';

/** Where an appender's text goes. Writes are synchronous, so that a failed build's last lines arrive. */
export interface Writer {
  write(text: string, time: number): void;
  buildFinished?(): void;
}

export interface FileOptions {
  readonly path: string;
  readonly append: boolean;
  warn(text: string): void;
}

export class FileWriter implements Writer {
  private file: LiveFile;

  constructor(protected readonly options: FileOptions) {
    this.file = new LiveFile(options.path, options);
  }

  write(text: string, _time: number): void {
    this.file.write(text);
  }

  buildFinished(): void {
    this.file.restore();
  }

  /** Lets `move` take the file away, and starts a new one. */
  protected roll(move: (path: string) => void): void {
    this.file.close();
    try {
      move(this.options.path);
    } finally {
      this.file = new LiveFile(this.options.path, { ...this.options, append: true });
    }
  }
}

/** RollingFileAppender: a file that has reached its size becomes `.1`, `.1` becomes `.2`, and so on. */
export class SizeRollingWriter extends FileWriter {
  private size: number;

  constructor(
    options: FileOptions,
    private readonly maxSize: number,
    private readonly backups: number,
  ) {
    super(options);
    this.size = statSync(options.path).size;
  }

  override write(text: string, time: number): void {
    super.write(text, time);
    if ((this.size += Buffer.byteLength(text)) < this.maxSize) return;
    this.size = 0;
    this.roll((path) => {
      const name = (index: number): string => (index === 0 ? path : `${path}.${index}`);
      let free = 1;
      while (free < this.backups && existsSync(name(free))) free++;
      if (this.backups === 0) removeFile(path);
      else for (; free > 0; free--) renameSync(name(free - 1), name(free));
    });
  }
}

/** DailyRollingFileAppender: when the date, as the pattern shows it, changes, the file is given the old date. */
export class DateRollingWriter extends FileWriter {
  private suffix: string;

  constructor(
    options: FileOptions,
    private readonly suffixAt: (time: number) => string,
  ) {
    super(options);
    this.suffix = suffixAt(statSync(options.path).mtimeMs);
  }

  override write(text: string, time: number): void {
    const [old, suffix] = [this.suffix, this.suffixAt(time)];
    this.suffix = suffix;
    if (suffix !== old) this.roll((path) => statSync(path).size > 0 && renameSync(path, path + old));
    super.write(text, time);
  }
}
