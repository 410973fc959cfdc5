import { appendFileSync, statSync, writeFileSync } from '../../system/fs';
import type { Writable } from 'node:stream';

interface FileStream extends Writable {
  readonly path: string;
  readonly flags: string | number;
  /** Null before the file is open, and after it is closed. */
  readonly fd: number | null;
}

/** The stream of log4js's `file` and `dateFile` appenders. */
export interface RollingStream extends Writable {
  currentFileStream: FileStream;
  options: { flags: string | number };
  state: { currentSize: number };
}

const writtenWhileOpening = new WeakMap<FileStream, { text: string; size: number }>();

/** The open that is under way will empty the file at some moment, so the text is kept until that is past. */
function writeWhileOpening(file: FileStream, text: string): void {
  const early = writtenWhileOpening.get(file) ?? { text: '', size: 0 };
  if (!writtenWhileOpening.has(file)) {
    writtenWhileOpening.set(file, early);
    file.once('open', (fd: number) => {
      writtenWhileOpening.delete(file);
      try {
        writeFileSync(fd, early.text);
      } catch {
        // Thrown from here, it would end the build. The next line meets the same error where it can be reported.
      }
    });
  }
  appendFileSync(file.path, text);
  early.text += text;
  early.size += Buffer.byteLength(text);
  if (statSync(file.path).size !== early.size) writeFileSync(file.path, early.text);
}

function writeNow({ currentFileStream: file, options }: RollingStream, text: string): void {
  if (!String(file.flags).startsWith('w') || file.destroyed) return appendFileSync(file.path, text);
  // The file that follows a roll is new, but for the lines that we write during the roll.
  options.flags = 'a';
  // Such a stream writes at its descriptor's position and not at the file's end, so ours must move that position too.
  if (file.fd === null) writeWhileOpening(file, text);
  else writeFileSync(file.fd, text);
}

/** Runs `action` with log4js's `file` and `dateFile` appenders writing at once, which gulp's exit would not wait for. */
export function withBlockingFiles(streams: RollingStream, action: () => void): void {
  const inherited = streams.write;
  streams.write = function (this: RollingStream, text: string) {
    writeNow(this, text);
    this.state.currentSize += Buffer.byteLength(text);
    // An empty write lets the stream see whether it is time to roll.
    if (!(this as { _writableState?: { writing: boolean } })._writableState?.writing) inherited.call(this, '', 'utf8');
    return true;
  } as Writable['write'];
  try {
    action();
  } finally {
    Reflect.deleteProperty(streams, 'write');
  }
}
