import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { OWN_CODE } from '../system/own-code';
import { isFile } from './places';

const FRAME = /^\s+at /;
/** What task runners and their plugins share. */
const PLUMBING =
  /node_modules[\\/](?:liftoff|flagged-respawn|once|end-of-stream|stream-exhaust|streamx|teex|readable-stream|through2)[\\/]/;
const NODE_FRAME = /[ (](?:node:|<anonymous>\)?$|native\)$|index \d+\)$)/;

const foreignPaths = new Set([PLUMBING]);

/** Counts a task runner's own files among those whose frames say nothing about a failure. */
export function hideFramesIn(paths: RegExp): void {
  foreignPaths.add(paths);
}

export function isFrame(line: string): boolean {
  return FRAME.test(line);
}

export function isForeignFrame(line: string): boolean {
  return (
    isFrame(line) &&
    (NODE_FRAME.test(line) || [...foreignPaths].some((paths) => paths.test(line)) || line.includes(OWN_CODE))
  );
}

function pathOf(place: string): string {
  try {
    return place.startsWith('file:') ? fileURLToPath(place) : place;
  } catch {
    return '';
  }
}

/** The innermost place on the stack that is the user's own code. A syntax error has its place above the stack. */
export function stackPlace(stack: string): { file?: string; line?: number } {
  for (const [index, text] of stack.split('\n').entries()) {
    if ((index > 0 && !isFrame(text)) || isForeignFrame(text) || text.includes('node_modules')) continue;
    const frame = text.replace(/^\s+at (?:async )?/, '');
    const located = index > 0 && frame.endsWith(')') ? frame.slice(frame.indexOf(' (') + 2, -1) : frame;
    const match = (index === 0 ? /:(\d+)$/ : /:(\d+):\d+$/).exec(located);
    const file = match ? pathOf(located.slice(0, match.index)) : '';
    if (isAbsolute(file) && isFile(file)) return { file, line: Number(match?.[1]) };
  }
  return {};
}
