// Tells from a file's path which package it belongs to.
import { sep } from 'node:path';

const PACKAGE_FOLDER = /^.*[\\/]node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/;

/** The innermost package that holds a file. */
export function packageOf(file: string): { name: string; folder: string } | undefined {
  const match = PACKAGE_FOLDER.exec(file);
  return match?.[1] ? { name: match[1].replace('\\', '/'), folder: match[0] } : undefined;
}

/** The packages that are installed inside the named one count as part of it. */
export function isInPackage(file: string, name: string): boolean {
  return file.includes(['', 'node_modules', ...name.split('/'), ''].join(sep));
}
