// A sub-build's records travel in its standard output, as lines of JSON inside frames. They then keep their order with
// all other output, and arrive from a synchronous child, through a file and through a pseudo-terminal alike.
import type { StreamName } from '../events/chunk';
import type { Printable } from './sink';

const [START, END] = ['\x1e', '\x1f'];
const LINE_FEED = 10;
// A pipe takes this much in one piece, so the frames of processes that share it do not mix.
const LONGEST_FRAME = process.platform === 'linux' ? 4096 : 512;

export function dataOf({ text, bytes }: Printable): string | Buffer {
  return text ?? Buffer.from(bytes ?? '', 'base64');
}

/** What to print for a record that no build is there to take. */
export function plainOutputOf(record: Printable): { stream: StreamName; data: string | Buffer } | undefined {
  const { stream, priority, message, enters, exits } = record;
  if (stream) return { stream, data: dataOf(record) };
  if (message === undefined || enters || exits) return undefined;
  return { stream: priority === 'error' || priority === 'warn' ? 'stderr' : 'stdout', data: `${message}\n` };
}

/** Each is to be written by itself. It ends with a whole line where it can, so that a reader may join at any frame. */
export function* framesOf(token: string, sender: string, lines: string): Generator<string | Buffer> {
  const head = `${START}${token}${sender} `;
  const room = LONGEST_FRAME - head.length - END.length;
  if (Buffer.byteLength(lines) <= room) return yield head + lines + END;
  for (let rest = Buffer.from(lines); rest.length > 0;) {
    const length = rest.subarray(0, room).lastIndexOf(LINE_FEED) + 1 || room;
    yield Buffer.concat([Buffer.from(head), rest.subarray(0, length), Buffer.from(END)]);
    rest = rest.subarray(length);
  }
}

/** Gives a frame's start to the rest of a frame of which another process has read the beginning. */
export function rejoined(token: string, data: Buffer): Buffer {
  const isRest = /^[^\0-\x09\x0b\x0c\x0e-\x1f]*\x1f(?:\x1e|$)/.test(data.toString('latin1', 0, 2 * LONGEST_FRAME));
  return isRest ? Buffer.concat([Buffer.from(`${START}${token} `), data]) : data;
}

export interface FrameEvents {
  plain(data: Buffer): void;
  record(sender: string, record: Printable): void;
}

/** Parts what comes from one channel into plain output and records. Its strings are bytes, which is faster than buffers. */
export class FrameReader {
  private readonly mark: string;
  /** The start of a frame, or of what may be one. */
  private held = '';
  /** For each sender, the start of a line that is longer than a frame. */
  private readonly unfinished = new Map<string, string>();

  constructor(
    token: string,
    private readonly events: FrameEvents,
  ) {
    this.mark = START + token;
  }

  /** A reader that went on from here could make nothing of the next record. */
  get isInMidRecord(): boolean {
    return this.held !== '' || this.unfinished.size > 0;
  }

  write(data: Buffer): void {
    if (this.held === '' && !data.includes(START)) return this.events.plain(data);
    let rest = this.held + data.toString('latin1');
    this.held = '';
    for (let start; (start = this.findMark(rest)) !== -1;) {
      this.pass(rest.slice(0, start));
      rest = rest.slice(start);
      const end = rest.indexOf(END);
      const next = rest.indexOf(START, 1);
      if (end !== -1 && (next === -1 || end < next)) {
        this.take(rest.slice(0, end));
        rest = rest.slice(end + 1);
      } else if (next !== -1 || rest.length > 2 * LONGEST_FRAME) {
        rest = this.salvage(rest, next === -1 ? rest.length : next);
      } else {
        this.held = rest;
        return;
      }
    }
    this.pass(rest);
  }

  /** The channel has ended. */
  end(): void {
    const { held } = this;
    this.held = '';
    this.pass(held.length < this.mark.length ? held : this.salvage(held, held.length));
  }

  private pass(bytes: string): void {
    if (bytes !== '') this.events.plain(Buffer.from(bytes, 'latin1'));
  }

  /** Where the mark is, or as much of it as the data has room for. */
  private findMark(bytes: string): number {
    const whole = bytes.indexOf(this.mark);
    if (whole !== -1) return whole;
    const last = bytes.lastIndexOf(START);
    return last !== -1 && this.mark.startsWith(bytes.slice(last)) ? last : -1;
  }

  /** For a frame whose writer was killed in the middle of it. Returns what others have written since. */
  private salvage(bytes: string, length: number): string {
    const frame = bytes.slice(0, length);
    const end = frame.indexOf('\n', frame.lastIndexOf('\n{"') + 1) + 1 || length;
    this.take(frame.slice(0, end));
    return bytes.slice(end);
  }

  private take(frame: string): void {
    const space = frame.indexOf(' ');
    const sender = frame.slice(this.mark.length, space);
    const lines = frame.slice(space + 1).split('\n');
    lines[0] = (this.unfinished.get(sender) ?? '') + lines[0];
    const rest = lines.pop();
    if (rest) this.unfinished.set(sender, rest);
    else this.unfinished.delete(sender);
    for (const line of lines) {
      const record = parse(line);
      if (record) this.events.record(sender, record);
    }
  }
}

/** Nothing for a line that has lost a part, as the writer or the reader died. */
function parse(line: string): Printable | undefined {
  try {
    const text = /[\x80-\xff]/.test(line) ? Buffer.from(line, 'latin1').toString() : line;
    return text.startsWith('{') ? (JSON.parse(text) as Printable) : undefined;
  } catch {
    return undefined;
  }
}
