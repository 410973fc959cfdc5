import { decodeUnmarked } from '../events/encoding';

type Order = 'le' | 'be';

const NOTHING: Buffer = Buffer.alloc(0);

/** The number of bytes at the end that begin a UTF-8 character and do not finish it. */
function unfinished(bytes: Buffer): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back] as number;
    if (byte < 0x80) return 0;
    if (byte >= 0xc0) return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? back : 0;
  }
  return 0;
}

function markOf([first, second]: Buffer): Order | undefined {
  return first === 0xff && second === 0xfe ? 'le' : first === 0xfe && second === 0xff ? 'be' : undefined;
}

/** The byte order of the line that starts here, if it is UTF-16. One script may run programs of both kinds. */
function orderOf(bytes: Buffer, before: Order | undefined): Order | undefined {
  const [a, b, c = a, d = b] = bytes.subarray(0, 4);
  if (markOf(bytes)) return markOf(bytes);
  if (before) {
    const feed = bytes.indexOf(10);
    const isAscii = (byte: number): boolean => byte < 0x7f && byte > 8;
    return feed !== -1 && bytes[feed + 1] !== 0 && bytes.subarray(0, feed).every(isAscii) ? undefined : before;
  }
  return a && c && b === 0 && d === 0 ? 'le' : b && d && a === 0 && c === 0 ? 'be' : undefined;
}

/** The index after the first line feed, or -1. */
function lineEnd(bytes: Buffer, order: Order | undefined): number {
  if (!order) return bytes.indexOf(10) + 1 || -1;
  const [low, high] = order === 'le' ? [0, 1] : [1, 0];
  for (let at = 0; at + 1 < bytes.length; at += 2) if (bytes[at + low] === 10 && bytes[at + high] === 0) return at + 2;
  return -1;
}

/** Turns one writer's bytes into text: UTF-8, UTF-16, or else Latin-1. */
export class OutputDecoder {
  private order?: Order;
  private isAtLineStart = true;
  private rest = NOTHING;

  write(data: Buffer): string {
    let bytes = this.rest.length > 0 ? Buffer.concat([this.rest, data]) : data;
    this.rest = NOTHING;
    const isNarrow = !this.order && !markOf(bytes) && !bytes.includes(0);
    let text = '';
    while (bytes.length > 0) {
      const isNewLine = this.isAtLineStart;
      if (isNewLine && !isNarrow) this.order = orderOf(bytes, this.order);
      const end = isNarrow ? bytes.lastIndexOf(10) + 1 || -1 : lineEnd(bytes, this.order);
      const length = end !== -1 ? end : bytes.length - (this.order ? bytes.length % 2 : unfinished(bytes));
      const piece = this.decode(bytes.subarray(0, length));
      text += isNewLine && piece.startsWith('\ufeff') ? piece.slice(1) : piece;
      this.isAtLineStart = end !== -1 || (isNewLine && length === 0);
      bytes = bytes.subarray(length);
      if (end === -1) [this.rest, bytes] = [Buffer.from(bytes), NOTHING];
    }
    return text;
  }

  end(): string {
    const { rest } = this;
    this.rest = NOTHING;
    return decodeUnmarked(rest);
  }

  private decode(bytes: Buffer): string {
    if (!this.order) return decodeUnmarked(bytes);
    return (this.order === 'be' ? Buffer.from(bytes).swap16() : bytes).toString('utf16le');
  }
}
