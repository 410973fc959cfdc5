import { isEmptyOrLog } from '../options/earlier-log';
import { lstatSync, statSync, unlinkSync, writeFileSync } from '../system/fs';

const USUAL_MODES = [0o644, 0o664, 0o666];

/** Takes an earlier run's report away, which would otherwise tell its outcome for a job that is killed, keeper and all. */
export function removeStaleReport(path: string): void {
  try {
    // Anybody else's file stays for as long as the build may read it.
    if (!statSync(path).isFile() || !isEmptyOrLog(path)) return;
    // The new report is to take over a link, and permissions that somebody has set.
    const stats = lstatSync(path);
    if (stats.isFile() && USUAL_MODES.includes(stats.mode & 0o777)) unlinkSync(path);
    else writeFileSync(path, '');
  } catch {
    // There is none; or writing the new one will tell what is wrong.
  }
}
