import { onChildStart, type Start } from './spawn-hook';
import { isOwnCode, unmocked } from '../process/mocks';
import type { Undo } from '../process/patch';
import { admitGuest } from '../console/terminal';

function hasRealOutput({ stdio }: Start): boolean {
  const isReal = (entry: unknown): boolean =>
    entry === 'inherit' || [1, 2].includes(((entry as { fd?: number } | null)?.fd ?? entry) as number);
  return Array.isArray(stdio) ? stdio.slice(1).some(isReal) : stdio === 'inherit';
}

/** Counts the children that keep the real terminal. It must lie below the capture, to see what that has left them. */
export function countGuests(): Undo {
  return onChildStart((start) => (hasRealOutput(start) && !isOwnCode() ? unmocked(admitGuest) : undefined));
}
