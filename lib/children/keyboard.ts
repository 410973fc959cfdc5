// A child keeps the real terminal as its input. But a full-screen program sets the keyboard's modes on its output, and
// `less` even reads the keys from its standard error. While such a program runs, both are passed through.
import { spawnSync } from 'node:child_process';
import { closeSync, constants, openSync, readSync, writeSync } from '../system/fs';
import type { Undo } from '../process/patch';
import { later } from '../system/timers';
import { type Channel, channels } from './channels';
import { devicePathOf } from './pty';

// The codes that turn the cursor keys' program mode, or the second screen, on and off.
const SWITCH = /\x1b\[\?(?:1|1049)([hl])/g;
const REAL = '/dev/tty';
const POLL_MS = 10;

// A program may go on changing the modes after it has written that code.
const SETTLE_MS = 20;

let lent: { readonly to: Channel; readonly end: Undo; modes?: string } | undefined;
let usual: string | undefined;
let isWanted = false;
let isLookDue = false;

function stty(device: string, word: string): string {
  const fd = openSync(device, constants.O_RDWR | constants.O_NOCTTY);
  try {
    return spawnSync('stty', [word], { stdio: [fd, 'pipe', 'ignore'], encoding: 'utf8' }).stdout?.trim() ?? '';
  } finally {
    closeSync(fd);
  }
}

/** The real terminal's modes, such as `-echo`. Throws if there is no terminal. */
export function realModes(): string[] {
  return stty(REAL, '-a').split(/\s+/);
}

/** To be called before a child starts, since an editor changes the modes of its input before it writes anything. */
export function noteUsualModes(): void {
  try {
    usual ??= stty(REAL, '-g');
  } catch {
    // There is no keyboard.
  }
}

/** Returns what stops it. */
function forwardKeys(master: number): Undo {
  const keyboard = openSync(REAL, constants.O_RDONLY | constants.O_NONBLOCK);
  const keys = Buffer.allocUnsafe(1024);
  let cancel: Undo;
  (function poll() {
    cancel = later(POLL_MS, poll);
    try {
      writeSync(master, keys, 0, readSync(keyboard, keys));
    } catch {
      // No key has been pressed.
    }
  })();
  return () => {
    cancel();
    closeSync(keyboard);
  };
}

const deviceOf = ({ readEnd }: Channel): string => devicePathOf(readEnd) ?? '';

function lend(): void {
  const to = [...channels].findLast(
    (each) => each.kind === 'terminal' && stty(deviceOf(each), '-a').includes('-icanon'),
  );
  if (!to) return;
  const before = usual ?? stty(REAL, '-g');
  const stopForwarding = to.stream === 'stderr' ? forwardKeys(to.readEnd) : undefined;
  const end = (): void => {
    stopForwarding?.();
    stty(REAL, before);
  };
  lent = { to, end };
}

function copyModes(): void {
  try {
    if (isWanted && !lent) lend();
    const modes = lent && stty(deviceOf(lent.to), '-g');
    if (lent && modes && modes !== lent.modes) stty(REAL, (lent.modes = modes));
  } catch {
    // There is no keyboard.
  }
}

/** Takes the keyboard back: from that channel, or from any. */
export function reclaimKeyboard(from = lent?.to): void {
  if (lent && lent.to !== from) return;
  const end = lent?.end;
  [lent, isWanted] = [undefined, false];
  try {
    end?.();
  } catch {
    // The terminal has gone.
  }
}

/** Looks at what a child has written to its pseudo-terminal. */
export function followKeyboard(data: Buffer): void {
  if (!isWanted && !data.includes('\x1b[?1')) return;
  const switches = Array.from(data.toString('latin1').matchAll(SWITCH), (match) => match[1]);
  // One program's end and the next one's start may come in one read.
  if (switches.includes('l')) reclaimKeyboard();
  if (switches.length > 0) isWanted = switches.at(-1) === 'h';
  if (!isWanted) return;
  if (switches.length > 0) copyModes();
  if (isLookDue) return;
  isLookDue = true;
  later(SETTLE_MS, () => {
    isLookDue = false;
    copyModes();
  });
}
