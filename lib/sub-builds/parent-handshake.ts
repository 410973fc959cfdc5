// How a descendant learns that its output comes to a build, and may be a sub-build of that.
import { fstatSync } from '../system/fs';
import { codeOf } from '../events/errors';
import { VERSION } from '../system/own-code';
import type { BothStreams } from '../children/sink';
import type { ParentSettings } from '../options/settings';

export interface Handshake {
  readonly version: string;
  readonly pid: number;
  /** What marks a frame, so that no other output is taken for one. */
  readonly token: string;
  readonly channels: readonly string[];
  readonly settings: ParentSettings;
}

const { kill } = process;

/** A daemon keeps the variable, and the system gives a closed channel's number to the next file or terminal. */
function identityOf(fd: number): string {
  // After an ordinary stat of a pipe, Node's realpath stops following links.
  const stats = fstatSync(fd, { bigint: true });
  const birth = stats.isCharacterDevice() && process.platform === 'linux' ? stats.ctimeNs : '';
  return [stats.dev, stats.ino, stats.nlink, birth].join(':');
}

/** The variable's value for a child that gets those channels. */
export function handshakeFor({ token, writeEnds }: BothStreams, settings: ParentSettings): string {
  const handshake: Handshake = {
    version: VERSION,
    pid: process.pid,
    token,
    channels: writeEnds.map(identityOf),
    settings,
  };
  return JSON.stringify(handshake);
}

/** Nothing unless it is from this release, and both of this process's streams are channels of the one who wrote it. */
export function readHandshake(text: string): Handshake | undefined {
  try {
    const handshake = JSON.parse(text) as Handshake;
    const isMeant = [1, 2].every((fd) => handshake.channels.includes(identityOf(fd)));
    return isMeant && handshake.version === VERSION ? handshake : undefined;
  } catch {
    return undefined;
  }
}

export function isAlive(pid: number): boolean {
  try {
    kill(pid, 0);
    return true;
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
