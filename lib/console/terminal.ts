import { BatchedOutput } from '../events/batch';
import type { StreamName } from '../events/chunk';
import { codeOf, messageOf } from '../events/errors';
import type { Output } from '../events/events';
import { writeAll } from '../system/writing';

export interface Size {
  readonly columns: number;
  readonly rows: number;
}

/** A prompt or a picture that stands on the terminal, below the last finished line. */
export interface Figure {
  readonly on: RealStream;
  /** The codes that take it away, and leave the cursor where it began. */
  erase(): string;
  paint(): string;
}

/** What stands last on the terminal. */
export interface Screen {
  figure?: Figure;
  /** It gives way to a figure, to an unfinished line, and to guests. */
  footer?: { paint(): string; readonly needsErasing: boolean };
  isFooterDrawn?: boolean;
  isInMidLine?: boolean;
  /** How many children write to the terminal past us. */
  guests: number;
  lastText: string;
  writes: number;
}

/** One of the process's real streams, written to past the capture, and with blocking writes. */
export class RealStream implements Output {
  readonly batched = new BatchedOutput((text) => this.print(text));
  /** The error of the first write that failed. Nothing is written after it. */
  failure?: Error;
  private known?: NodeJS.WriteStream;

  constructor(
    private readonly name: StreamName,
    readonly fd: number,
    private readonly screen: Screen,
    private readonly warn: (text: string) => void,
  ) {}

  /** A reader that has seen enough, such as `head`, is no fault. */
  get hasLostData(): boolean {
    return this.failure !== undefined && !['EPIPE', 'ECONNRESET', 'EOF'].includes(codeOf(this.failure) ?? '');
  }

  /** Asked of the system, since a test may have set `isTTY` to something else. */
  get isTerminal(): boolean {
    return this.handle !== undefined;
  }

  /** The size now. Node's own figures wait for the event loop. */
  get size(): Size {
    const found: number[] = [];
    this.handle?.getWindowSize(found);
    return { columns: found[0] ?? 0, rows: found[1] ?? 0 };
  }

  write(text: string): void {
    this.note(text);
    this.batched.write(text);
  }

  /** Passes on output that may not be text. */
  writeRaw(data: string | Buffer): void {
    this.note('');
    this.flush();
    this.print(data);
  }

  /** Writes for the figure itself. */
  draw(text: string): void {
    this.flush();
    this.send(this.eraseFooter() + text);
    this.screen.isInMidLine = false;
  }

  /** Draws the footer anew, or takes it away. */
  refresh(): void {
    this.flush();
    if (this.isTerminal) this.send(this.eraseFooter() + this.paintFooter());
  }

  private get stream(): NodeJS.WriteStream {
    return (this.known ??= process[this.name]);
  }

  private get handle(): { getWindowSize(into: number[]): void } | undefined {
    const handle = (this.stream as { _handle?: { getWindowSize(into: number[]): void } })._handle;
    return handle?.getWindowSize ? handle : undefined;
  }

  private note(text: string): void {
    if (!this.isTerminal) return;
    this.screen.lastText = text;
    this.screen.writes++;
  }

  private flush(): void {
    this.batched.twin?.flush();
    this.batched.flush();
  }

  /** A figure moves down, below the line. */
  private print(data: string | Buffer): void {
    if (!(this.screen.figure ?? this.screen.footer) || data.length === 0 || !this.isTerminal) return this.send(data);
    const { figure } = this.screen;
    figure?.on.send(figure.erase());
    this.screen.isInMidLine = data.at(-1) !== (typeof data === 'string' ? '\n' : 10);
    const [before, after] = [this.eraseFooter(), this.paintFooter()];
    // In one write, so that the footer does not flicker.
    for (const part of typeof data === 'string' ? [before + data + after] : [before, data, after]) this.send(part);
    figure?.on.send(figure.paint());
  }

  private eraseFooter(): string {
    if (!this.screen.isFooterDrawn || !this.isTerminal) return '';
    this.screen.isFooterDrawn = false;
    return '\x1b[J';
  }

  private paintFooter(): string {
    const codes =
      (!this.screen.figure && !this.screen.isInMidLine && this.screen.guests === 0 && this.screen.footer?.paint()) ||
      '';
    this.screen.isFooterDrawn = codes !== '';
    return codes;
  }

  private send(data: string | Buffer): void {
    if (this.failure || data.length === 0) return;
    try {
      if (!this.isTerminal) return writeAll(this.fd, data);
      // A terminal's own handle blocks already, and on Windows only it converts the text for the console.
      const { stream } = this;
      const encoding = (typeof data === 'string' ? 'utf8' : 'buffer') as BufferEncoding;
      (Object.getPrototypeOf(stream) as typeof stream)._write.call(stream, data, encoding, () => {});
    } catch (error) {
      this.failure = error as Error;
      if (this.hasLostData) this.warn(`Cannot write to ${this.name}: ${messageOf(error)}`);
    }
  }
}

/** The process's real output: a terminal, or the pipes and files in its place. */
export class Terminal {
  readonly screen: Screen = { guests: 0, lastText: '', writes: 0 };

  /** Reports a problem of this package's own. */
  readonly warn = (text: string): void => {
    const name = 'gulp-ant-loggers:';
    this.stderr.write(`${this.stderr.isTerminal ? yellow(name) : name} ${text}\n`);
  };

  readonly stdout: RealStream = new RealStream('stdout', 1, this.screen, this.warn);
  readonly stderr: RealStream = new RealStream('stderr', 2, this.screen, this.warn);

  constructor() {
    this.stdout.batched.twin = this.stderr.batched;
    this.stderr.batched.twin = this.stdout.batched;
  }

  /** Keeps the footer away from a child that has the real terminal. Returns what ends that. */
  admitGuest(): () => void {
    this.screen.guests++;
    this.stdout.refresh();
    return () => void this.screen.guests--;
  }
}

function yellow(text: string): string {
  try {
    const { createColors, isColorSupported } = require('picocolors') as typeof import('picocolors');
    return createColors(isColorSupported).yellow(text);
  } catch {
    // A task may have pruned node_modules.
    return text;
  }
}
