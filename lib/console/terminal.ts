import fs from 'node:fs';
import { BatchedOutput } from '../events/batch';
import { codeOf, messageOf } from '../events/errors';
import type { Output } from '../events/events';
import type { StreamName } from '../process/sink';
import { sleep } from '../system/timers';

// Taken now, since the capture replaces it.
const { writeSync } = fs;

// A pipe takes up to 512 bytes whole or not at all. So for this many characters, counting their bytes can be saved.
const ALWAYS_WHOLE = 170;

/** Node leaves a full pipe's writes to the event loop, which `process.exit` never returns to. This waits instead. */
export function writeAll(fd: number, data: string | Buffer): void {
  for (let pause = 0.05; ;) {
    let written = 0;
    try {
      written = writeSync(fd, data as string);
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') throw error;
      sleep((pause = Math.min(pause * 2, 1)));
    }
    if ((written === data.length && written <= ALWAYS_WHOLE) || written === Buffer.byteLength(data)) return;
    data = (typeof data === 'string' ? Buffer.from(data) : data).subarray(written);
  }
}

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

interface Screen {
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

/** What stands last on the terminal. */
export const screen: Screen = { guests: 0, lastText: '', writes: 0 };

/** Keeps the footer away from a child that has the real terminal. Returns what ends that. */
export function admitGuest(): () => void {
  screen.guests++;
  terminal.stdout.refresh();
  return () => void screen.guests--;
}

/** One of the process's real streams, written to past the capture, and with blocking writes. */
export class RealStream implements Output {
  readonly batched = new BatchedOutput((text) => this.print(text));
  private known?: NodeJS.WriteStream;
  private broken = false;

  constructor(
    private readonly name: StreamName,
    readonly fd: number,
  ) {}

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
    screen.isInMidLine = false;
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
    screen.lastText = text;
    screen.writes++;
  }

  private flush(): void {
    this.batched.twin?.flush();
    this.batched.flush();
  }

  /** A figure moves down, below the line. */
  private print(data: string | Buffer): void {
    if (!(screen.figure ?? screen.footer) || data.length === 0 || !this.isTerminal) return this.send(data);
    const { figure } = screen;
    figure?.on.send(figure.erase());
    screen.isInMidLine = data.at(-1) !== (typeof data === 'string' ? '\n' : 10);
    const [before, after] = [this.eraseFooter(), this.paintFooter()];
    // In one write, so that the footer does not flicker.
    for (const part of typeof data === 'string' ? [before + data + after] : [before, data, after]) this.send(part);
    figure?.on.send(figure.paint());
  }

  private eraseFooter(): string {
    if (!screen.isFooterDrawn || !this.isTerminal) return '';
    screen.isFooterDrawn = false;
    return '\x1b[J';
  }

  private paintFooter(): string {
    const codes = (!screen.figure && !screen.isInMidLine && screen.guests === 0 && screen.footer?.paint()) || '';
    screen.isFooterDrawn = codes !== '';
    return codes;
  }

  private send(data: string | Buffer): void {
    if (this.broken || data.length === 0) return;
    try {
      if (!this.isTerminal) return writeAll(this.fd, data);
      // A terminal's own handle blocks already, and on Windows only it converts the text for the console.
      const { stream } = this;
      const encoding = (typeof data === 'string' ? 'utf8' : 'buffer') as BufferEncoding;
      (Object.getPrototypeOf(stream) as typeof stream)._write.call(stream, data, encoding, () => {});
    } catch (error) {
      this.broken = true;
      // A reader that has seen enough, such as `head`, is no fault.
      if (!['EPIPE', 'ECONNRESET', 'EOF'].includes(codeOf(error) ?? '')) {
        warn(`Cannot write to ${this.name}: ${messageOf(error)}`);
      }
    }
  }
}

export const terminal = { stdout: new RealStream('stdout', 1), stderr: new RealStream('stderr', 2) } as const;
terminal.stdout.batched.twin = terminal.stderr.batched;
terminal.stderr.batched.twin = terminal.stdout.batched;

function yellow(text: string): string {
  try {
    const { createColors, isColorSupported } = require('picocolors') as typeof import('picocolors');
    return createColors(isColorSupported).yellow(text);
  } catch {
    // A task may have pruned node_modules.
    return text;
  }
}

/** Reports a problem of this package's own. */
export function warn(text: string): void {
  const name = 'gulp-ant-loggers:';
  terminal.stderr.write(`${terminal.stderr.isTerminal ? yellow(name) : name} ${text}\n`);
}
