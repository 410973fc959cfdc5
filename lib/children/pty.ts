import { closeSync, constants, openSync } from '../system/fs';
import { createRequire } from 'node:module';
import type { Ends } from '../system/scratch';
import type { StreamName } from '../process/sink';
import { terminal } from '../console/terminal';
import { later } from '../system/timers';

/** The package's own `open()` would start a reader on each end, and those would take the data. */
interface Native {
  open(columns: number, rows: number): { master: number; slave: number; pty: string };
  resize(master: number, columns: number, rows: number): void;
}

const RESIZE_CHECK_MS = 100;

let native: Native | null | undefined;
let known: string | undefined;
const paths = new Map<number, string>();

function load(): Native | null {
  try {
    const requireThere = createRequire(require.resolve('@lydell/node-pty'));
    const found = requireThere(`@lydell/node-pty-${process.platform}-${process.arch}/pty.node`) as Partial<Native>;
    return found.open && found.resize ? (found as Native) : null;
  } catch {
    return null;
  }
}

export function hasPty(): boolean {
  if (native === undefined) native = process.platform === 'win32' ? null : load();
  return native !== null;
}

/** The path of the child's side of a pseudo-terminal. */
export function devicePathOf(master: number): string | undefined {
  return paths.get(master);
}

/** Looked for rather than listened to, since no signal handler runs while we wait for a synchronous child. */
function followSize(stream: StreamName, openMasters: () => number[]): void {
  const ptys = openMasters();
  if (ptys.length === 0) return void (known = undefined);
  const { columns, rows } = terminal[stream].size;
  if (known !== `${columns} ${rows}`) {
    known = `${columns} ${rows}`;
    for (const master of ptys) native?.resize(master, columns, rows);
    // The children had the real terminal's signal when their own still had the old size.
    process.kill(0, 'SIGWINCH');
  }
  later(RESIZE_CHECK_MS, () => followSize(stream, openMasters));
}

export function openPty(stream: StreamName, openMasters: () => number[]): Ends {
  const { columns, rows } = terminal[stream].size;
  const { master, slave, pty } = (native as Native).open(columns, rows);
  try {
    // Opened anew, since that end does not block, and would leak into every child.
    const writeEnd = openSync(pty, constants.O_RDWR | constants.O_NOCTTY);
    paths.set(master, pty);
    if (known === undefined) later(RESIZE_CHECK_MS, () => followSize(stream, openMasters));
    known ??= `${columns} ${rows}`;
    return { readEnd: master, writeEnd };
  } catch (error) {
    closeSync(master);
    throw error;
  } finally {
    closeSync(slave);
  }
}
