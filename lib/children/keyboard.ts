// A child keeps the real terminal as its input. But a full-screen program sets the keyboard's modes on its output, and
// `less` even reads the keys from its standard error. While such a program runs, both are passed through.
import { REAL_TERMINAL, stty } from '../process/keyboard-modes';
import type { Undo } from '../process/patch';
import type { ProcessState } from '../process/process-state';
import { closeSync, constants, openSync, readSync, writeSync } from '../system/fs';
import type { Channel, Channels } from './channels';

// The codes that turn the cursor keys' program mode, or the second screen, on and off.
const SWITCH = /\x1b\[\?(?:1|1049)([hl])/g;
const POLL_MS = 10;
// A program may go on changing the modes after it has written that code.
const SETTLE_MS = 20;

const modesOf = ({ device = '' }: Channel): string[] => stty(device, '-a').split(/\s+/);

/** Where one channel is both streams: programs that read their stdin are built on curses, which turns this mode off. */
function readsKeysFromOutput(channel: Channel): boolean {
  return channel.isJoined ? modesOf(channel).includes('onlcr') : channel.stream === 'stderr';
}

export class Keyboard {
  private lent?: { readonly to: Channel; readonly end: Undo; modes?: string };
  private isWanted = false;
  private isLookDue = false;

  constructor(
    private readonly state: ProcessState,
    private readonly channels: Channels,
  ) {}

  /** Looks at what a child has written to its pseudo-terminal. */
  follow(data: Buffer): void {
    if (!this.isWanted && !data.includes('\x1b[?1')) return;
    const switches = Array.from(data.toString('latin1').matchAll(SWITCH), (match) => match[1]);
    // One program's end and the next one's start may come in one read.
    if (switches.includes('l')) this.reclaim();
    if (switches.length > 0) this.isWanted = switches.at(-1) === 'h';
    if (!this.isWanted) return;
    if (switches.length > 0) this.copyModes();
    if (this.isLookDue) return;
    this.isLookDue = true;
    this.state.timers.later(SETTLE_MS, () => {
      this.isLookDue = false;
      this.copyModes();
    });
  }

  /** Takes the keyboard back: from that channel, or from any. */
  reclaim(from = this.lent?.to): void {
    const { lent } = this;
    if (lent && lent.to !== from) return;
    [this.lent, this.isWanted] = [undefined, false];
    lent?.end();
  }

  private copyModes(): void {
    if (this.isWanted && !this.lent) this.lend();
    const { lent } = this;
    const modes = lent && stty(lent.to.device ?? '', '-g');
    if (lent && modes && modes !== lent.modes) stty(REAL_TERMINAL, (lent.modes = modes));
  }

  private lend(): void {
    const to = [...this.channels.open].findLast((each) => each.device && modesOf(each).includes('-icanon'));
    const before = to && (this.state.signals.keyboard.usual ?? stty(REAL_TERMINAL, '-g'));
    if (!to || !before) return;
    const stopForwarding = this.forwardKeys(to);
    const end = (): void => {
      stopForwarding();
      stty(REAL_TERMINAL, before);
    };
    this.lent = { to, end };
  }

  private forwardKeys(to: Channel): Undo {
    if (!readsKeysFromOutput(to)) return () => {};
    const keyboard = openSync(REAL_TERMINAL, constants.O_RDONLY | constants.O_NONBLOCK);
    const keys = Buffer.allocUnsafe(1024);
    let cancel: Undo;
    const poll = (): void => {
      cancel = this.state.timers.later(POLL_MS, poll);
      try {
        writeSync(to.readEnd, keys, 0, readSync(keyboard, keys));
      } catch {
        // No key has been pressed.
      }
    };
    poll();
    return () => {
      cancel();
      closeSync(keyboard);
    };
  }
}
