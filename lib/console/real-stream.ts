import { BatchedOutput } from '../events/batch';
import type { StreamName } from '../events/chunk';
import { codeOf, messageOf } from '../events/errors';
import type { Output } from '../events/events';
import { writeAll } from '../system/writing';
import type { Screen } from './screen';

export interface Size {
  readonly columns: number;
  readonly rows: number;
}

interface TerminalHandle {
  getWindowSize(into: number[]): void;
}

/** One of the process's real streams, written to past the capture, and with blocking writes. */
export class RealStream implements Output {
  readonly batched = new BatchedOutput((text) => this.print(text));
  /** The error of the first write that failed. Nothing is written after it. */
  failure?: Error;
  private tty?: NodeJS.WriteStream & { _handle?: TerminalHandle };
  private isKnown = false;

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
    if (!this.isKnown) {
      const stream: typeof this.tty = process[this.name];
      [this.tty, this.isKnown] = [stream._handle?.getWindowSize ? stream : undefined, true];
    }
    return this.tty !== undefined;
  }

  /** The size now. Node's own figures wait for the event loop. */
  get size(): Size {
    const found: number[] = [];
    if (this.isTerminal) this.tty?._handle?.getWindowSize(found);
    return { columns: found[0] ?? 0, rows: found[1] ?? 0 };
  }

  write(text: string): void {
    if (this.isTerminal) this.screen.noteWrite(text);
    this.batched.write(text);
  }

  /** Passes on output that may not be text. */
  writeRaw(data: string | Buffer): void {
    if (this.isTerminal) this.screen.noteWrite('');
    this.flush();
    this.print(data);
  }

  /** Writes for the screen's display itself. */
  draw(text: string): void {
    this.flush();
    this.send(this.screen.eraseFooter() + text);
    this.screen.isInMidLine = false;
  }

  /** Draws the footer anew, or takes it away. */
  refresh(): void {
    this.flush();
    this.send(this.screen.eraseFooter() + this.screen.paintFooter());
  }

  private flush(): void {
    this.batched.twin?.flush();
    this.batched.flush();
  }

  /** The display or the footer moves down, below the line. */
  private print(data: string | Buffer): void {
    const { screen } = this;
    const { display } = screen;
    if (!(display ?? screen.footer) || data.length === 0 || !this.isTerminal) return this.send(data);
    display?.on?.send(display.erase());
    screen.isInMidLine = data.at(-1) !== (typeof data === 'string' ? '\n' : 10);
    const [before, after] = [screen.eraseFooter(), screen.paintFooter()];
    // In one write, so that the footer does not flicker.
    for (const part of typeof data === 'string' ? [before + data + after] : [before, data, after]) this.send(part);
    display?.on?.send(display.paint());
  }

  /** Writes at once, whatever stands on the screen. */
  send(data: string | Buffer): void {
    if (this.failure || data.length === 0) return;
    try {
      if (!this.isTerminal) return writeAll(this.fd, data);
      // A terminal's own handle blocks already, and on Windows only it converts the text for the console.
      const encoding = (typeof data === 'string' ? 'utf8' : 'buffer') as BufferEncoding;
      (Object.getPrototypeOf(this.tty) as NodeJS.WriteStream)._write.call(this.tty, data, encoding, () => {});
    } catch (error) {
      this.failure = error as Error;
      if (this.hasLostData) this.warn(`Cannot write to ${this.name}: ${messageOf(error)}`);
    }
  }
}
