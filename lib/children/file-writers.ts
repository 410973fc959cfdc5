// A pipe ends when its last writer has gone. A file does not, so the system is asked who still writes to it.
import { existsSync, fstatSync, readdirSync, readFileSync, statSync } from '../system/fs';

const identity = ({ dev, ino }: { dev: bigint; ino: bigint }): string => `${dev}:${ino}`;

function outputsOf(pid: number): string[] {
  try {
    return [1, 2].flatMap((fd) => {
      const stats = statSync(`/proc/${pid}/fd/${fd}`, { bigint: true, throwIfNoEntry: false });
      return stats ? identity(stats) : [];
    });
  } catch {
    // Another user's.
    return [];
  }
}

/** Those of the files that are an output of a process younger than `ancestor`; nothing where the system does not tell. */
export function stillWritten(files: readonly number[], ancestor: number): number[] | undefined {
  if (process.platform !== 'linux' || !existsSync('/proc/self/fd')) return undefined;
  const newest = Number(readFileSync('/proc/loadavg', 'latin1').split(' ')[4]);
  // Process ids wrap around.
  const pids = readdirSync('/proc')
    .map(Number)
    .filter((pid) => pid > (newest > ancestor ? ancestor : 0));
  const outputs = new Set(pids.flatMap(outputsOf));
  return files.filter((fd) => outputs.has(identity(fstatSync(fd, { bigint: true }))));
}
