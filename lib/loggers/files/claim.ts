// Each kind of lock here goes with the process, so a build that was killed blocks nobody and leaves nothing behind.
import { closeSync, constants, existsSync, openSync, realpathSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { codeOf } from '../../events/errors';
import { isSpecial, makeFolderFor } from './report-file';

type Release = () => void;

const BSD_EXCLUSIVE_LOCK = 0x20;
const MOST_TRIES = 100;

function canonical(path: string): string {
  return existsSync(path) ? realpathSync(path) : join(canonical(dirname(path)), basename(path));
}

/** Of two sockets only one can have a name. This one is never read from. */
function lockByName(path: string): Release | undefined {
  const { createHash } = require('node:crypto') as typeof import('node:crypto');
  const { createServer } = require('node:net') as typeof import('node:net');
  const isWindows = process.platform === 'win32';
  const hash = createHash('sha256').update(isWindows ? canonical(path).toLowerCase() : canonical(path));
  const name = `${isWindows ? '\\\\.\\pipe\\' : '\0'}gulp-ant-loggers-${hash.digest('hex')}`;
  const server = createServer((socket) => socket.destroy()).on('error', () => {});
  server.listen({ path: name, exclusive: true }).unref();
  return server.listening ? () => void server.close() : undefined;
}

function lockFile(path: string): Release | undefined {
  try {
    makeFolderFor(path);
    const fd = openSync(path, constants.O_CREAT | constants.O_NONBLOCK | BSD_EXCLUSIVE_LOCK);
    return () => closeSync(fd);
  } catch (error) {
    return codeOf(error) === 'EAGAIN' ? undefined : () => {};
  }
}

/** Takes `wanted` for this build alone; or, if another build has it, the first free one of build.2.log, build.3.log … */
export function claimFile(wanted: string): { path: string; release: Release } {
  const lock = process.platform === 'linux' || process.platform === 'win32' ? lockByName : lockFile;
  const extension = extname(wanted);
  try {
    for (let number = 1; number <= MOST_TRIES && !isSpecial(wanted); number++) {
      const path = number === 1 ? wanted : `${wanted.slice(0, wanted.length - extension.length)}.${number}${extension}`;
      const release = lock(path);
      if (release) return { path, release };
    }
  } catch {
    // Opening the file will tell what is wrong with the path.
  }
  return { path: wanted, release() {} };
}
