// Node puts the terminal's modes back when SIGINT or SIGTERM kills it, but never again once the signal has had a listener.
import { isatty, ReadStream } from 'node:tty';
import { closeSync, constants, openSync } from '../system/fs';
import { runProgram } from '../system/programs';
import type { Patches, Undo } from './patch';

export const REAL_TERMINAL = '/dev/tty';

/** Empty if there is no such terminal. */
export function stty(device: string, word: string): string {
  let fd: number | undefined;
  try {
    fd = openSync(device, constants.O_RDWR | constants.O_NOCTTY);
    return runProgram('stty', [word], { stdio: [fd, 'pipe', 'ignore'] }).stdout?.trim() ?? '';
  } catch {
    return '';
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/** Knows how the terminal was before the build changed it. */
export class KeyboardModes {
  /** As `stty -g` gives them. */
  usual?: string;
  private readonly hasTerminal = process.platform !== 'win32' && [0, 1, 2].some(isatty);

  /** Whether a task of this process has turned line editing and the echo off. */
  get isRaw(): boolean {
    return this.hasTerminal && isatty(0) && process.stdin.isRaw === true;
  }

  /** To be called before a child starts, since an editor changes the modes of its input before it writes anything. */
  noteUsual(): void {
    if (this.hasTerminal && !this.isRaw) this.usual ??= stty(REAL_TERMINAL, '-g');
  }

  onChange(patches: Patches, changed: () => void): Undo {
    if (!this.hasTerminal) return () => {};
    return patches.patch(ReadStream.prototype, 'setRawMode', 'its end after a signal', (call) => {
      const result = call.run();
      changed();
      return result;
    });
  }

  restore(): void {
    if (this.isRaw) process.stdin.setRawMode(false);
    // A job in the background would be stopped for a change, but not for a look.
    if (this.usual && stty(REAL_TERMINAL, '-g') !== this.usual) stty(REAL_TERMINAL, this.usual);
  }
}
