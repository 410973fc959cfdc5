import { count } from '../../events/text';
import type { Segment } from './spool';

const LINE_FEED = 10;

function* lineEnds(log: Segment, start: number, end: number): Generator<number> {
  for (const piece of log.bytes(start, end)) {
    for (let at = piece.indexOf(LINE_FEED); at !== -1; at = piece.indexOf(LINE_FEED, at + 1)) yield start + at + 1;
    start += piece.length;
  }
}

/** A log whole if it fits in `budget` bytes; else its first and last lines around `gap`, which is given a sentence. */
export function* excerpt(log: Segment, budget: number, gap: (notice: string) => string): Generator<string> {
  const { size } = log;
  if (size <= budget) return yield* log.text();
  let [headEnd, tailStart, left] = [0, size, 0];
  for (const end of lineEnds(log, 0, size)) {
    if (end <= budget / 2) {
      headEnd = end;
      continue;
    }
    left++;
    if (size - end > budget - headEnd) continue;
    tailStart = end;
    break;
  }
  yield* log.text(0, headEnd);
  yield gap(`${count(left, 'line')} (${count(tailStart - headEnd, 'byte')}) cut here, to stay within the size limit`);
  yield* log.text(tailStart);
}

/** The largest budget that every log can be given within `total`, where a short log leaves its rest to the others. */
export function fairBudget(logs: readonly Segment[], total: number): number {
  const sizes = logs.map((log) => log.size).sort((a, b) => a - b);
  for (const [index, size] of sizes.entries()) {
    const share = Math.floor(total / (sizes.length - index));
    if (size > share) return Math.max(0, share);
    total -= size;
  }
  return Infinity;
}
