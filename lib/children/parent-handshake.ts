// How a descendant learns that its output comes to a build, and may be a sub-build of that.
import { fstatSync } from '../system/fs';
import { join } from 'node:path';
import { codeOf } from '../events/errors';
import { OWN_CODE } from '../system/own-code';
import { PARENT_VARIABLE } from '../process/sink';

export interface Handshake {
  readonly version: string;
  readonly pid: number;
  /** What marks a frame, so that no other output is taken for one. */
  readonly token: string;
  readonly channels: readonly string[];
  /** What the core has to say to the core. */
  readonly terms: unknown;
}

export const TOKEN = Math.random().toString(36).slice(2, 12);

const PREFIX = `${PARENT_VARIABLE}=`;
const { version } = require(join(OWN_CODE, '..', 'package.json')) as { version: string };

/** A daemon keeps the variable, and the system gives a closed channel's number to the next file or terminal. */
function identityOf(fd: number): string {
  // After an ordinary stat of a pipe, Node's realpath stops following links.
  const stats = fstatSync(fd, { bigint: true });
  const birth = stats.isCharacterDevice() && process.platform === 'linux' ? stats.ctimeNs : '';
  return [stats.dev, stats.ino, stats.nlink, birth].join(':');
}

/** Adds the variable to the environment that Node has put together for a child. */
export function invite(envPairs: string[], writeEnds: readonly number[], terms: unknown): void {
  const channels = writeEnds.map(identityOf);
  const handshake: Handshake = { version, pid: process.pid, token: TOKEN, channels, terms };
  const index = envPairs.findIndex((pair) => pair.startsWith(PREFIX));
  envPairs[index === -1 ? envPairs.length : index] = PREFIX + JSON.stringify(handshake);
}

/** Nothing unless it is from this release, and both of this process's streams are channels of the one who wrote it. */
export function readHandshake(text: string): Handshake | undefined {
  try {
    const handshake = JSON.parse(text) as Handshake;
    const isMeant = [1, 2].every((fd) => handshake.channels.includes(identityOf(fd)));
    return isMeant && handshake.version === version ? handshake : undefined;
  } catch {
    return undefined;
  }
}

export function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
