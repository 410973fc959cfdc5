import { writeSync } from 'node:fs';
import { BatchedOutput } from '../events/batch';
import type { Output } from '../events/events';
import { codeOf, messageOf } from '../events/errors';
import type { StreamName } from './sink';

const sleeper = new Int32Array(new SharedArrayBuffer(4));

export function sleep(milliseconds: number): void {
  Atomics.wait(sleeper, 0, 0, milliseconds);
}

// A pipe takes up to 512 bytes whole or not at all. So for this many characters, counting their bytes can be saved.
const ALWAYS_WHOLE = 170;

/** Node leaves a full pipe's writes to the event loop, which `process.exit` never returns to. This waits instead. */
function writeAll(fd: number, data: string | Buffer): void {
  for (;;) {
    let written = 0;
    try {
      written = writeSync(fd, data as string);
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') throw error;
      sleep(1);
    }
    if ((written === data.length && written <= ALWAYS_WHOLE) || written === Buffer.byteLength(data)) return;
    data = (typeof data === 'string' ? Buffer.from(data) : data).subarray(written);
  }
}

/** The unfinished line that stands on the terminal, where the next finished line will replace it. */
let shown: { writer: object; text: string; on: RealStream } | undefined;
const ERASE_LINE = '\r\x1b[2K';

/** One of the process's real streams, written to past the capture, and with blocking writes. */
class RealStream implements Output {
  readonly batched = new BatchedOutput((text) => this.print(text));
  private stream?: NodeJS.WriteStream;
  private broken = false;

  constructor(
    private readonly name: StreamName,
    readonly fd: number,
  ) {}

  write(text: string): void {
    this.batched.write(text);
  }

  /** Passes on output that may not be text. */
  writeRaw(data: string | Buffer): void {
    this.batched.twin?.flush();
    this.batched.flush();
    this.print(data);
  }

  /** Shows a prompt or a progress bar, which cannot wait for its line end. An empty text takes it away again. */
  showUnfinished(writer: object, text: string): void {
    if (text === '' && shown?.writer !== writer) return;
    const onScreen = shown?.writer === writer && text.startsWith(shown.text) ? shown.text : '';
    if (onScreen === '') shown?.on.send(ERASE_LINE);
    this.send(text.slice(onScreen.length));
    shown = text === '' ? undefined : { writer, text, on: this };
  }

  private print(data: string | Buffer): void {
    shown?.on.send(ERASE_LINE);
    this.send(data);
    // A prompt moves down, below the lines of other tasks. One that wraps could not be erased again.
    if (shown && shown.text.length < (shown.on.stream?.columns || Infinity)) shown.on.send(shown.text);
    else shown = undefined;
  }

  private send(data: string | Buffer): void {
    if (this.broken || data.length === 0) return;
    const stream = (this.stream ??= process[this.name]);
    try {
      // A terminal's own handle blocks already, and on Windows only it converts the text for the console.
      if (stream.isTTY) (Object.getPrototypeOf(stream) as typeof stream)._write.call(stream, data, 'utf8', () => {});
      else writeAll(this.fd, data);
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

/** Reports a problem of this package's own. */
export function warn(text: string): void {
  const { createColors, isColorSupported } = require('picocolors') as typeof import('picocolors');
  const { yellow } = createColors(isColorSupported && process.stderr.isTTY === true);
  terminal.stderr.write(`${yellow('gulp-ant-loggers:')} ${text}\n`);
}
