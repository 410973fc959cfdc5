import { readSync } from './fs';
import { codeOf } from '../events/errors';

/** Reads a descriptor that does not block. Gives 0 if there is nothing yet, and nothing at its end. */
export function readWaiting(fd: number, buffer: Buffer): number | undefined {
  // "Nothing yet" comes as an error, whose stack would cost many times the read.
  const { stackTraceLimit } = Error;
  Reflect.set(Error, 'stackTraceLimit', 0);
  try {
    return readSync(fd, buffer) || undefined;
  } catch (error) {
    // A pseudo-terminal ends with an error.
    return codeOf(error) === 'EAGAIN' ? 0 : undefined;
  } finally {
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  }
}
