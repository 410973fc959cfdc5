import { readFileSync } from '../system/fs';
import { relative } from 'node:path';
import type { Finding } from './forms';
import { isFile } from './places';

/** The file that a stream was working on. */
export interface StreamedFile {
  readonly path: string;
  readonly contents: unknown;
}

// What tools call a source that they were given as a string.
const NO_NAME = /^(?:\d+|-|input|<?stdin>?|<input css[^>]*>|unknown(?: file)?|Pug)$/;

/** After an earlier plugin has changed a file, its lines are no longer those on the disk. */
function isAsOnDisk({ path, contents }: StreamedFile): boolean {
  try {
    const withoutMark = (bytes: Buffer): string => bytes.toString().replace(/^\ufeff/, '');
    return Buffer.isBuffer(contents) && withoutMark(readFileSync(path)) === withoutMark(contents);
  } catch {
    return false;
  }
}

/** Gives a finding in a nameless source the file that was in the stream. Nothing, if that exists only there. */
export function named<Kind extends Finding>(finding: Kind, inStream: () => StreamedFile | undefined): Kind[] {
  if (!NO_NAME.test(finding.file)) return [finding];
  const streamed = inStream();
  if (!streamed || !isFile(streamed.path)) return [];
  const file = relative('', streamed.path);
  return [isAsOnDisk(streamed) ? { ...finding, file } : { ...finding, file, line: undefined, column: undefined }];
}
