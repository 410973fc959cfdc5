import { preciseNow } from '../system/clock';

const BURST_MS = 50;
const SHARE = 1 / 50;

/** Lets optional work take 50 ms at a stretch, and a fiftieth of the time in the long run. */
export class TimeBudget {
  private paidUntil = -Infinity;
  private lastTook = 0;

  /** Does nothing while the budget is used up. */
  spendOn(work: () => void): void {
    const start = preciseNow();
    if (start < this.paidUntil) return;
    work();
    // A pause of the whole process is not the work's cost, and should not use up all there is. It does not come twice.
    const took = preciseNow() - start;
    const cost = Math.min(took, Math.max(BURST_MS / 4, this.lastTook));
    this.lastTook = took;
    this.paidUntil = Math.max(this.paidUntil, start - BURST_MS / SHARE) + cost / SHARE;
  }
}
