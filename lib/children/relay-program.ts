// The program that passes on what children print after the build's process has gone.
// Its arguments are the build's process id, its token for frames, then `kind:target` for each of its descriptors from 3 up.
import { closeSync } from '../system/fs';
import { readWaiting } from '../system/reading';
import { sleep } from '../system/clock';
import { whenParentEnds } from '../system/exit-helper';
import { writeAll } from '../system/writing';
import { FrameReader, plainOutputOf, rejoined } from './frames';
import { stillWritten } from './file-writers';

const LONGEST_PAUSE_MS = 100;
// Where the system does not tell whether a file still has a writer.
const PATIENCE_MS = 5 * 60_000;

const [ancestor, token = '', ...routes] = process.argv.slice(1);

/** Passes on one channel's output, and of a sub-build's records what they hold to be printed. */
function passingTo(target: number): (data: Buffer) => void {
  const frames = new FrameReader(token, {
    plain: (data) => writeAll(target, data),
    record(_sender, record) {
      const plain = plainOutputOf(record);
      if (plain) writeAll(plain.stream === 'stderr' && held.has(2) ? 2 : target, plain.data);
    },
  });
  let reads = 0;
  return (data) => frames.write(reads++ === 0 ? rejoined(token, data) : data);
}

const open = new Set(
  routes.map((route, index) => ({
    fd: index + 3,
    isFile: route.startsWith('file'),
    target: Number(route.at(-1)),
    pass: passingTo(Number(route.at(-1))),
  })),
);
const buffer = Buffer.allocUnsafe(64 * 1024);

/** The number of bytes that were copied, or nothing at the end. */
function copy(fd: number, pass: (data: Buffer) => void): number | undefined {
  try {
    const length = readWaiting(fd, buffer);
    if (length) pass(buffer.subarray(0, length));
    return length;
  } catch {
    // Nobody reads what is passed on.
    return undefined;
  }
}

const held = new Set([1, 2]);

/** Whoever reads a stream waits for its end, which a daemon that has let go of that stream must not put off. */
function closeUnusedStreams(): void {
  for (const fd of held) {
    if ([...open].some(({ target }) => target === fd)) continue;
    held.delete(fd);
    closeSync(fd);
  }
}

function relay(): void {
  for (let pause = 0, quietSince = Date.now(); open.size > 0; sleep(pause)) {
    const files = [...open].filter(({ isFile }) => isFile).map(({ fd }) => fd);
    const isAsked = files.length > 0 && pause > 0;
    const written =
      (isAsked && stillWritten(files, Number(ancestor))) || (Date.now() - quietSince < PATIENCE_MS ? files : []);
    pause = Math.min(pause * 2 + 1, LONGEST_PAUSE_MS);
    for (const route of open) {
      const length = copy(route.fd, route.pass);
      if (length) [pause, quietSince] = [0, Date.now()];
      else if (length === undefined && !written.includes(route.fd) && open.delete(route)) closeSync(route.fd);
    }
    closeUnusedStreams();
  }
}

whenParentEnds(relay);
