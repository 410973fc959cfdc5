// The footer is plain rows with the cursor below them, so a process that dies leaves stale rows and nothing worse.
// But a child such as ssh or sudo may ask a question through /dev/tty, which we never see, and going up from there would
// erase it. So while a child runs, the cursor waits on the empty row above the footer, where nothing is ever erased.
import type { Footer, FooterRows } from '../events/footer';
import { now } from '../system/clock';
import type { Timers } from '../system/timers';
import type { Terminal } from './terminal';
import { widthOf } from './width';

const TICK_MS = 1000;
const MOST_ROWS = 9;
const NO_CODES = { paint: '', erase: '' };

interface FooterEnvironment {
  readonly terminal: Terminal;
  readonly timers: Timers;
  readonly signals: { review(): void };
}

function cut(row: string, columns: number): string {
  let left = columns;
  return row.replace(/\x1b\[[\d;]*m|[^]/gu, (part) => (part.length > 2 || (left -= widthOf(part)) >= 0 ? part : ''));
}

class TerminalFooter implements Footer {
  private rows?: FooterRows;
  private codes = NO_CODES;
  private painted = NO_CODES;
  private cancelTick?: () => void;

  constructor(private readonly environment: FooterEnvironment) {}

  /** The cursor is above it, so a shell's prompt would land on its rows. */
  get needsErasing(): boolean {
    return this.environment.terminal.screen.children > 0;
  }

  show(rows: FooterRows): void {
    this.rows = rows;
    this.environment.terminal.screen.footer = this;
    this.update();
  }

  remove(): void {
    if (!this.rows) return;
    this.rows = undefined;
    this.update();
  }

  update(): void {
    const { terminal, timers, signals } = this.environment;
    this.codes = this.compose();
    terminal.stdout.refresh();
    this.cancelTick?.();
    if (this.rows) this.cancelTick = timers.later(TICK_MS, () => this.update());
    else terminal.screen.footer = undefined;
    signals.review();
  }

  paint(): string {
    return (this.painted = this.codes).paint;
  }

  erase(): string {
    const { erase } = this.painted;
    this.painted = NO_CODES;
    return erase;
  }

  private compose(): typeof NO_CODES {
    const { columns, rows: height } = this.environment.terminal.stdout.size;
    const rows = this.rows?.(now(), Math.min(MOST_ROWS, Math.floor((height || 24) / 2))) ?? [];
    if (rows.length === 0) return NO_CODES;
    // Scrolling comes first, since it would spoil the saved place. Unlike a line feed, this code keeps the column.
    const room = `${'\x1bD'.repeat(rows.length)}\x1b[${rows.length}A`;
    const text = rows.map((row) => `\r\n${cut(row, (columns || 80) - 1)}`).join('');
    const paint = `${room}\x1b7\x1b[m\x1b[?7l${text}\x1b[?7h\x1b8`;
    return this.needsErasing
      ? { paint, erase: '\x1b[J' }
      : { paint: paint + '\r\n'.repeat(rows.length + 1), erase: `\r\x1b[${rows.length + 1}A\x1b[J` };
  }
}

/** Nothing where it would end up in a log: a CI service may give a job a pseudo-terminal. */
export function openFooter(environment: FooterEnvironment): Footer | undefined {
  const { isCI } = require('ci-info') as typeof import('ci-info');
  const isWatched = environment.terminal.stdout.isTerminal && process.env.TERM !== 'dumb' && !isCI;
  return isWatched ? new TerminalFooter(environment) : undefined;
}
