// A file that a build above this one writes is left to that build.
import type { ParentSettings } from '../options/settings';
import { canonical } from '../system/fs';

export function spellings(path: string): string[] {
  try {
    return [path, canonical(path)];
  } catch {
    return [path];
  }
}

export function isParents(path: string, { files }: ParentSettings): boolean {
  return spellings(path).some((each) => files.includes(each));
}
