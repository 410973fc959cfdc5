import { codeOf } from '../events/errors';
import { sleep } from './clock';
import { writeOnce } from './fs';

// A pipe takes up to 512 bytes whole or not at all. So for this many characters, counting their bytes can be saved.
const ALWAYS_WHOLE = 170;

/** Node leaves a full pipe's writes to the event loop, which `process.exit` never returns to. This waits instead. */
export function writeAll(fd: number, data: string | Buffer): void {
  for (let pause = 0.05; ;) {
    let written = 0;
    try {
      written = writeOnce(fd, data);
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') throw error;
      sleep((pause = Math.min(pause * 2, 1)));
    }
    if ((written === data.length && written <= ALWAYS_WHOLE) || written === Buffer.byteLength(data)) return;
    data = (typeof data === 'string' ? Buffer.from(data) : data).subarray(written);
  }
}
