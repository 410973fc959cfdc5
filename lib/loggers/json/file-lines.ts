import { readSync } from '../../system/fs';
import { StringDecoder } from 'node:string_decoder';
import { decodeUnmarked, detectUtf16 } from '../../events/encoding';

export interface FileLine {
  readonly text: string;
  readonly number: number;
  /** The last line, if it has no line end: the writer may have been killed in the middle of it. */
  readonly isUnfinished: boolean;
}

/** Reads a file of any size line by line, in the encodings that editors and shells save text in. */
export function* fileLines(fd: number): Generator<FileLine> {
  const buffer = Buffer.allocUnsafe(64 * 1024);
  const utf16 = detectUtf16(buffer.subarray(0, readSync(fd, buffer, 0, 2, 0)));
  // Without a mark, the bytes are carried as Latin-1 until a whole line shows whether they are UTF-8.
  const decoder = new StringDecoder(utf16 ? 'utf16le' : 'latin1');
  const decode = (line: string): string =>
    (utf16 || !/[\x80-\xff]/.test(line) ? line : decodeUnmarked(Buffer.from(line, 'latin1'))).replace(/^\ufeff/, '');

  let [rest, number] = ['', 0];
  for (let at = 0, length; (length = readSync(fd, buffer, 0, buffer.length, at)) > 0; at += length) {
    const piece = utf16 === 'be' ? buffer.subarray(0, length & ~1).swap16() : buffer.subarray(0, length);
    const lines = decoder.write(piece).split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? '';
    for (const line of lines) yield { text: decode(line), number: ++number, isUnfinished: false };
  }
  if (rest !== '') yield { text: decode(rest), number: number + 1, isUnfinished: true };
}
