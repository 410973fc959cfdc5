import { statSync } from '../system/fs';
import { isAbsolute, relative, resolve, sep } from 'node:path';

export function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() === true;
  } catch {
    return false;
  }
}

/** The path of a file from a folder, with slashes; nothing for a file outside it. */
export function pathWithin(file: string | undefined, folder: string): string | undefined {
  const path = file && relative(folder, file);
  return path && path.split(sep)[0] !== '..' && !isAbsolute(path) ? path.replaceAll(sep, '/') : undefined;
}

/** Finds the files that the tools of one task name. A child's paths are relative to the folder in which it runs. */
export class Places {
  /** The folder of each child that is running. */
  private readonly running: string[] = [];
  private lastEnded?: string;
  private last?: { readonly name: string; readonly path: string };

  constructor(readonly baseDir: string) {}

  /** Returns what to call when the child has ended. */
  childStarted(folder: string): () => void {
    this.running.push(folder);
    this.lastEnded = this.last = undefined;
    return () => {
      this.running.splice(this.running.indexOf(folder), 1);
      this.lastEnded = folder;
      this.last = undefined;
    };
  }

  /** The absolute path, if the file exists and only one can be meant. */
  find(name: string): string | undefined {
    if (this.last?.name === name) return this.last.path;
    const existing = (folders: readonly string[]): string[] =>
      [...new Set(folders.map((folder) => resolve(folder, name)))].filter(isFile);
    try {
      const ofChildren = existing([...this.running, ...(this.lastEnded ? [this.lastEnded] : [])]);
      if (ofChildren.length > 1) return undefined;
      const path = ofChildren[0] ?? existing(['', this.baseDir])[0];
      if (path) this.last = { name, path };
      return path;
    } catch {
      // The current folder has been deleted.
      return undefined;
    }
  }
}
