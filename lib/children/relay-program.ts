// The program that passes on what children print after the build's process has gone.
// Its arguments are the build's process id, its token for frames, then `kind:target` for each of its descriptors from 3 up.
import { closeSync } from '../system/fs';
import { readWaiting } from '../system/reading';
import { whenAbandoned } from '../process/exit-helper';
import { writeAll } from '../console/terminal';
import { sleep } from '../system/timers';
import { FrameReader, plainOutputOf, rejoined } from './frames';
import { stillWritten } from './file-writers';

const LONGEST_PAUSE_MS = 100;
// Where the system does not tell whether a file still has a writer.
const PATIENCE_MS = 5 * 60_000;

const [ancestor, token = '', ...routes] = process.argv.slice(2);

/** Passes on one channel's output, and of a sub-build's records what they hold to be printed. */
function outletTo(target: number): (data: Buffer) => void {
  const frames = new FrameReader(token, {
    plain: (data) => writeAll(target, data),
    record(_sender, record) {
      const plain = plainOutputOf(record);
      if (plain) writeAll(plain.stream === 'stdout' ? target : 2, plain.data);
    },
  });
  let reads = 0;
  return (data) => frames.write(reads++ === 0 ? rejoined(token, data) : data);
}

const open = new Set(
  routes.map((route, index) => ({
    fd: index + 3,
    isFile: route.startsWith('file'),
    pass: outletTo(Number(route.at(-1))),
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
  }
}

whenAbandoned(relay);
