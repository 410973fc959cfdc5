// The cursor waits on an empty row above the footer. So one code erases the footer, whatever a resize has done to its
// rows, and a prompt that we never see, such as sudo's, lands on a row that we never write to.
import type { Footer, FooterRows } from '../events/footer';
import { widthOf } from '../lines/drawing/row';
import { REAL_TERMINAL, stty } from '../process/keyboard-modes';
import type { Undo } from '../process/patch';
import type { ProcessState } from '../process/process-state';
import { now } from '../system/clock';
import { startShellExitHelper } from '../system/exit-helper';

const TICK_MS = 1000;
const MOST_ROWS = 9;

/** ssh, sudo and gpg ask through /dev/tty, past the capture. They are known by the modes that they set there. */
function foreignPrompt(): 'password' | 'dialog' | undefined {
  const modes = process.platform === 'win32' ? [] : stty(REAL_TERMINAL, '-a').split(/\s+/);
  return modes.includes('-icanon') ? 'dialog' : modes.includes('-echo') ? 'password' : undefined;
}

function cut(row: string, columns: number): string {
  let left = columns;
  return row.replace(/\x1b\[[\d;]*m|[^]/gu, (part) => (part.length > 2 || (left -= widthOf(part)) >= 0 ? part : ''));
}

export class TerminalFooter implements Footer {
  private rows?: FooterRows;
  private codes?: string;
  private prompt?: 'password' | 'dialog';
  private cancelTick?: Undo;
  private dismissEraser?: Undo;

  constructor(
    private readonly state: ProcessState,
    private readonly hasRunningChildren: () => boolean,
  ) {}

  /** Nobody would erase it if the process died at once. */
  get needsErasing(): boolean {
    return this.dismissEraser === undefined;
  }

  show(rows: FooterRows): void {
    if (!this.rows) {
      this.dismissEraser = startShellExitHelper(`printf '\\033[J'`);
      this.state.terminal.screen.footer = this;
      this.tickLater();
      this.state.signals.review();
    }
    [this.rows, this.codes] = [rows, undefined];
    this.state.terminal.stdout.refresh();
  }

  remove(): void {
    if (!this.rows) return;
    this.rows = this.state.terminal.screen.footer = undefined;
    this.state.terminal.stdout.refresh();
    this.cancelTick?.();
    this.dismissEraser?.();
    this.state.signals.review();
  }

  /** The codes that draw it, and put the cursor back. */
  paint(): string {
    return this.prompt ? '' : (this.codes ??= this.compose());
  }

  private compose(): string {
    const { columns, rows: height } = this.state.terminal.stdout.size;
    const rows = this.rows?.(now(), Math.min(MOST_ROWS, Math.floor((height || 24) / 2))) ?? [];
    if (rows.length === 0) return '';
    // Scrolling comes first, since it would spoil the saved place. Unlike a line feed, this code keeps the column.
    const room = `${'\x1bD'.repeat(rows.length)}\x1b[${rows.length}A`;
    const text = rows.map((row) => `\r\n${cut(row, (columns || 80) - 1)}`).join('');
    return `${room}\x1b7\x1b[m\x1b[?7l${text}\x1b[?7h\x1b8`;
  }

  private tickLater(): void {
    this.cancelTick = this.state.timers.later(TICK_MS, () => {
      this.codes = undefined;
      this.prompt = this.state.terminal.screen.figure || !this.hasRunningChildren() ? undefined : foreignPrompt();
      // A dialog may have its cursor anywhere, so even erasing would spoil it.
      if (this.prompt !== 'dialog') this.state.terminal.stdout.refresh();
      this.tickLater();
    });
  }
}

/** Nothing where a picture would end up in a log: a CI service may give a job a pseudo-terminal. */
export function openFooter(state: ProcessState, hasRunningChildren: () => boolean): Footer | undefined {
  const { isCI } = require('ci-info') as typeof import('ci-info');
  return state.terminal.stdout.isTerminal && process.env.TERM !== 'dumb' && !isCI
    ? new TerminalFooter(state, hasRunningChildren)
    : undefined;
}
