import { basename, dirname, join } from 'node:path';
import { readFileSync } from '../../system/fs';
import { pathWithin } from '../problems';

/** Nothing for a folder that is no checkout. A submodule is none, since its `.git` is a file. */
function remotesOf(folder: string): string[] | undefined {
  try {
    return readFileSync(join(folder, '.git', 'config'), 'utf8').match(/(?<=^\s*url = )\S+/gm) ?? [];
  } catch {
    return undefined;
  }
}

const nameOf = (url: string): string => basename(url.toLowerCase(), '.git');

/**
 * A file's path as GitHub knows it: from the root of its repository, which `actions/checkout` may have put below the
 * workspace. Nothing for a file outside the workspace, or in a checkout of another repository than `owner/name`.
 */
export function pathInRepository(file: string, workspace: string, repository?: string): string | undefined {
  // The owner may differ: a pull request is often checked out from its fork.
  const isOurs = (url: string): boolean => nameOf(url) === nameOf(repository ?? '');
  for (let folder = dirname(file); pathWithin(folder, workspace); folder = dirname(folder)) {
    const remotes = remotesOf(folder);
    if (remotes)
      return !repository || remotes.length === 0 || remotes.some(isOurs) ? pathWithin(file, folder) : undefined;
  }
  return pathWithin(file, workspace);
}
