import { dirname } from 'node:path';
import type { StreamName } from '../events/chunk';
import type { ProcessState } from '../process/process-state';
import { closeSync, constants, openSync } from '../system/fs';
import { pastMockFs } from '../system/mock-fs';
import type { Ends } from '../system/scratch';

/** The package's own `open()` would start a reader on each end, and those would take the data. */
interface Native {
  open(columns: number, rows: number): { master: number; slave: number; pty: string };
  resize(master: number, columns: number, rows: number): void;
}

const RESIZE_CHECK_MS = 100;
const { kill } = process;

function load(): Native | undefined {
  try {
    const name = `@lydell/node-pty-${process.platform}-${process.arch}/pty.node`;
    const paths = [dirname(require.resolve('@lydell/node-pty'))];
    const found = require(require.resolve(name, { paths })) as Partial<Native>;
    return found.open && found.resize ? (found as Native) : undefined;
  } catch {
    return undefined;
  }
}

export class PseudoTerminals {
  private readonly native?: Native;
  /** The size that they have, while any is open. */
  private size?: string;

  constructor(
    private readonly state: ProcessState,
    private readonly openMasters: () => number[],
  ) {
    const { stdout, stderr } = state.terminal;
    if (process.platform !== 'win32' && (stdout.isTerminal || stderr.isTerminal)) this.native = pastMockFs(load);
  }

  get areAvailable(): boolean {
    return this.native !== undefined;
  }

  open(stream: StreamName): Ends & { readonly device: string } {
    const { columns, rows } = this.state.terminal[stream].size;
    const { master, slave, pty } = (this.native as Native).open(columns, rows);
    try {
      // Opened anew, since that end does not block, and would leak into every child.
      const writeEnd = openSync(pty, constants.O_RDWR | constants.O_NOCTTY);
      if (this.size === undefined) this.followSizeLater(stream);
      this.size ??= `${columns} ${rows}`;
      return { readEnd: master, writeEnd, device: pty };
    } catch (error) {
      closeSync(master);
      throw error;
    } finally {
      closeSync(slave);
    }
  }

  /** Looked for rather than listened to, since no signal handler runs while we wait for a synchronous child. */
  private followSizeLater(stream: StreamName): void {
    this.state.timers.later(RESIZE_CHECK_MS, () => {
      const masters = this.openMasters();
      if (masters.length === 0) return void (this.size = undefined);
      const { columns, rows } = this.state.terminal[stream].size;
      if (this.size !== `${columns} ${rows}`) {
        this.size = `${columns} ${rows}`;
        for (const master of masters) this.native?.resize(master, columns, rows);
        // The children had the real terminal's signal when their own still had the old size.
        kill(0, 'SIGWINCH');
      }
      this.followSizeLater(stream);
    });
  }
}
