import { spawn, type StdioOptions } from 'node:child_process';
import { existsSync } from '../system/fs';
import type { Socket } from 'node:net';
import { unmocked } from './mocks';
import type { Undo } from './patch';

const SHELL = '/bin/sh';

const hasShell = (): boolean => process.platform !== 'win32' && existsSync(SHELL);

function start([file = '', ...words]: readonly string[], descriptors: readonly number[]): Undo | undefined {
  // A heap limit or a preload that is meant for the build could stop the script as well.
  const env = { ...process.env, NODE_OPTIONS: '' };
  const stdio = ['pipe', 1, 2, ...descriptors] as StdioOptions;
  try {
    const child = unmocked(() => spawn(file, words, { stdio, env, detached: true, windowsHide: true }));
    child.on('error', () => {});
    if (child.pid === undefined) return undefined;
    child.unref();
    (child.stdin as Socket).on('error', () => {}).unref();
    return () => void child.kill('SIGKILL');
  } catch {
    return undefined;
  }
}

/**
 * Starts a process that runs `script` if this one ends, in whatever way. Its standard input ends at that moment, and
 * `descriptors` are its 3, 4 and so on. Returns what dismisses it, or nothing if it could not be started.
 */
export function standBy(script: string, args: readonly string[], descriptors: readonly number[]): Undo | undefined {
  const command = [process.execPath, script, ...args];
  // A waiting shell costs a hundredth of a waiting Node.
  return start(hasShell() ? [SHELL, '-c', 'read line; exec "$@"', 'sh', ...command] : command, descriptors);
}

/** The same for a command of the shell, where there is one. */
export function standByWithShell(command: string): Undo | undefined {
  return hasShell() ? start([SHELL, '-c', `read line; ${command}`], []) : undefined;
}

/** For the script: calls back once the process that started it has ended. */
export function whenAbandoned(action: () => void): void {
  process.stdin
    .on('error', () => {})
    .on('close', action)
    .resume();
}
