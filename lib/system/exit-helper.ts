// A program that waits beside the build, and runs only if the build's process ends without having dismissed it.
import type { Socket } from 'node:net';
import { existsSync } from './fs';
import { startProgram } from './programs';

const SHELL = '/bin/sh';
const VARIABLE = 'GULP_ANT_EXIT_HELPER';

/**
 * Starts a process that runs the JavaScript `source`, whose standard input ends when this process does. `descriptors`
 * are its 3, 4 and so on. Returns what dismisses it, or nothing if it could not be started.
 */
export function startExitHelper(
  source: string,
  args: readonly string[],
  descriptors: readonly number[],
): (() => void) | undefined {
  // A waiting shell costs a hundredth of a waiting Node.
  const shell = process.platform !== 'win32' && existsSync(SHELL) ? [SHELL, '-c', 'read line; exec "$@"', 'sh'] : [];
  const [file = '', ...words] = [...shell, process.execPath, '-e', `eval(process.env.${VARIABLE})`, ...args];
  // A heap limit or a preload that is meant for the build could stop the helper as well.
  const env = { ...process.env, NODE_OPTIONS: '', [VARIABLE]: source };
  try {
    const child = startProgram(file, words, { stdio: ['pipe', 1, 2, ...descriptors], env, detached: true });
    child.on('error', () => {});
    if (child.pid === undefined) return undefined;
    child.unref();
    (child.stdin as Socket).on('error', () => {}).unref();
    return () => void child.kill('SIGKILL');
  } catch {
    return undefined;
  }
}

/** For the helper: calls back once the process that started it has ended. */
export function whenParentEnds(action: () => void): void {
  process.stdin
    .on('error', () => {})
    .on('close', action)
    .resume();
}
