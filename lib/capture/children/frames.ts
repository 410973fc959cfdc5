// A sub-build's records travel in its standard output, as lines of JSON inside frames. They then keep their order with
// all other output, and arrive from a synchronous child, through a file and through a pseudo-terminal alike.
import type { Priority } from '../../events/priority';
import type { StreamName } from '../sink';

const [START, END] = ['\x1e', '\x1f'];
const LINE_FEED = 10;
// A pipe takes this much in one piece, so the frames of processes that share it do not mix.
const LONGEST_FRAME = process.platform === 'linux' ? 4096 : 512;
const NOTHING: Buffer = Buffer.alloc(0);

/** The fields of a record that hold something to be printed. */
export interface Printable {
  readonly stream?: StreamName;
  readonly text?: string;
  /** Base64 */
  readonly bytes?: string;
  readonly priority?: Priority;
  readonly message?: string;
  readonly event?: string;
  readonly enters?: unknown;
  readonly exits?: unknown;
  readonly failures?: readonly { readonly text: string }[];
}

export function dataOf({ text, bytes }: Printable): string | Buffer {
  return text ?? Buffer.from(bytes ?? '', 'base64');
}

/** What to print for a record that no build is there to take. */
export function plainOutputOf(record: Printable): { stream: StreamName; data: string | Buffer } | undefined {
  const { stream, priority, message, event, failures, enters, exits } = record;
  if (stream) return { stream, data: dataOf(record) };
  if (event === 'buildFinished' && failures)
    return { stream: 'stderr', data: [...new Set(failures.map(({ text }) => `${text}\n`))].join('') };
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

/** Parts what comes from one channel into plain output and records. */
export class FrameReader {
  private readonly mark: Buffer;
  /** The start of a frame, or of what may be one. */
  private held = NOTHING;
  /** For each sender, the pieces of a line that is longer than a frame. */
  private readonly unfinished = new Map<string, Buffer[]>();

  constructor(
    token: string,
    private readonly events: FrameEvents,
  ) {
    this.mark = Buffer.from(START + token);
  }

  write(data: Buffer): void {
    if (this.held.length === 0 && !data.includes(START)) return this.events.plain(data);
    // A copy, since the reader's buffer is used again.
    let rest: Buffer = Buffer.concat([this.held, data]);
    this.held = NOTHING;
    for (let start; (start = this.findMark(rest)) !== -1;) {
      if (start > 0) this.events.plain(rest.subarray(0, start));
      rest = rest.subarray(start);
      const end = rest.indexOf(END);
      const next = rest.indexOf(START, 1);
      if (end !== -1 && (next === -1 || end < next)) {
        this.take(rest.subarray(this.mark.length, end));
        rest = rest.subarray(end + 1);
      } else if (next !== -1 || rest.length > 2 * LONGEST_FRAME) {
        rest = this.salvage(rest, next === -1 ? rest.length : next);
      } else {
        this.held = rest;
        return;
      }
    }
    if (rest.length > 0) this.events.plain(rest);
  }

  /** The channel has ended. */
  end(): void {
    const { held } = this;
    this.held = NOTHING;
    const rest = held.length < this.mark.length ? held : this.salvage(held, held.length);
    if (rest.length > 0) this.events.plain(rest);
  }

  /** Where the mark is, or as much of it as the data has room for. */
  private findMark(data: Buffer): number {
    const whole = data.indexOf(this.mark);
    if (whole !== -1) return whole;
    const last = data.lastIndexOf(START);
    return last !== -1 && this.mark.subarray(0, data.length - last).equals(data.subarray(last)) ? last : -1;
  }

  /** For a frame whose writer was killed in the middle of it. Returns what others have written since. */
  private salvage(data: Buffer, length: number): Buffer {
    const frame = data.subarray(0, length);
    const end = frame.indexOf(LINE_FEED, frame.lastIndexOf('\n{"') + 1) + 1 || length;
    this.take(frame.subarray(this.mark.length, end));
    return data.subarray(end);
  }

  private take(frame: Buffer): void {
    const space = frame.indexOf(' ');
    const sender = frame.toString('latin1', 0, space);
    const end = Math.max(space, frame.lastIndexOf(LINE_FEED)) + 1;
    const pieces = this.unfinished.get(sender) ?? [];
    this.unfinished.set(sender, pieces);
    const whole = end > space + 1 ? Buffer.concat([...pieces.splice(0), frame.subarray(space + 1, end)]) : NOTHING;
    if (end < frame.length) pieces.push(frame.subarray(end));
    for (const line of whole.toString().split('\n')) {
      const record = parse(line);
      if (record) this.events.record(sender, record);
    }
  }
}

/** Nothing for a line that has lost a part, as the writer or the reader died. */
function parse(line: string): Printable | undefined {
  try {
    return line.startsWith('{') ? (JSON.parse(line) as Printable) : undefined;
  } catch {
    return undefined;
  }
}
