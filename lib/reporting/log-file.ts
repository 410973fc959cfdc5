import { messageOf, UsageError } from '../events/errors';
import type { Output } from '../events/events';
import { LiveFile } from '../loggers/files/live-file';
import type { LoggerEnvironment } from './environment';

const LONGEST_HELD = 8 * 1024 * 1024;

/** The file of `--log-file`. It is masked line by line, since a secret may come in several writes. */
export class LogFile implements Output {
  private readonly file: LiveFile;
  private held = '';

  /** Throws a UsageError if the file cannot be written. */
  constructor(
    path: string,
    append: boolean,
    private readonly environment: LoggerEnvironment,
  ) {
    try {
      const { warn, stdout, recovery } = environment;
      this.file = new LiveFile(path, { append, warn, fallback: stdout, lastSignOfLife: recovery?.lastSignOfLife });
    } catch (error) {
      throw new UsageError(
        `Cannot write the log file ${path}: ${messageOf(error)}. Name a file in a folder that you can write to.`,
      );
    }
  }

  write(text: string): void {
    const end = text.lastIndexOf('\n') + 1;
    if (end > 0) {
      this.held += text.slice(0, end);
      this.flush();
    }
    if ((this.held += text.slice(end)).length > LONGEST_HELD) this.flush();
  }

  buildFinished(): void {
    this.flush();
    this.file.restore();
  }

  close(): void {
    this.flush();
    this.file.close();
  }

  private flush(): void {
    const { held } = this;
    this.held = '';
    if (held !== '') this.file.write(this.environment.secrets.mask(held));
  }
}
