// Nothing tells of a write to process.env, and a look at it costs as much as logging several lines, or several hundred
// where there are thousands of variables. So how often to look depends on the signs that it is worth it.
import { isLikelyHolder, loginsIn, type Secret, secretsIn } from './forms';

export type Variables = Readonly<Record<string, string | undefined>>;

// Taken now, as a build's tests may replace the clock.
const realTime = process.hrtime.bigint;
const now = (): number => Number(realTime()) / 1e6;

/** Lets work take `burst` milliseconds at a stretch, and a fiftieth of the time in the long run. */
class Allowance {
  private static readonly SHARE = 1 / 50;
  private paidUntil = -Infinity;
  private lastTook = 0;

  constructor(private readonly burst: number) {}

  /** Returns whether the work was done. */
  spendOn(work: () => void): boolean {
    const start = now();
    if (start < this.paidUntil) return false;
    work();
    // A pause of the whole process is not the work's cost, and should not use up all there is. It does not come twice.
    const took = now() - start;
    const cost = Math.min(took, Math.max(this.burst / 4, this.lastTook));
    this.lastTook = took;
    this.paidUntil = Math.max(this.paidUntil, start - this.burst / Allowance.SHARE) + cost / Allowance.SHARE;
    return true;
  }
}

// So many variables are read in less time than a chunk's lines take to be looked at.
const FEW_VARIABLES = 300;

/** Finds the secrets in an environment that may change. */
export class EnvironmentSecrets {
  /** All that the environment has ever been seen to hold, oldest first. */
  readonly found: Secret[] = [];
  private readonly seen = new Map<string, { value: string; isLikely: boolean }>();
  private isTouched = false;
  // One for each reason to look, so that a flood of one kind leaves the others theirs.
  private readonly withoutSign = new Allowance(8);
  private readonly afterUse = new Allowance(50);
  private readonly forNewText = new Allowance(250);
  private readonly betweenUses = new Allowance(20);

  constructor(private readonly variables: () => Variables) {
    this.readAll();
  }

  /** Tells that the environment may have changed. */
  touch(): void {
    this.isTouched = true;
  }

  /** Nobody has used the environment since it was last read. */
  get isUntouched(): boolean {
    return !this.isTouched;
  }

  /** Returns whether all of it has been read. */
  readIfSmall(): boolean {
    if (this.seen.size > FEW_VARIABLES) return false;
    this.readAll();
    return true;
  }

  /** Tells that code is about to use the environment, perhaps to delete what the last use put there. */
  beforeUse(): void {
    if (this.isTouched) this.betweenUses.spendOn(this.readLikely);
    this.isTouched = true;
  }

  /** `newText` is about to be logged, and is unlike all before it. */
  update(newText?: string): void {
    const isNew = newText !== undefined;
    if (this.withoutSign.spendOn(this.readAll)) return;
    const read = isNew && loginsIn(newText).length > 0 ? this.readAll : this.readLikely;
    if (isNew && this.isTouched) read();
    else if (isNew) this.forNewText.spendOn(read);
    else if (this.isTouched) this.afterUse.spendOn(read);
  }

  readonly readAll = (): void => this.read(true);
  private readonly readLikely = (): void => this.read(false);

  /** The system searches the whole environment for each value, and for each name that Object.keys gives. */
  private read(readsAll: boolean): void {
    // A test may have put anything in the place of process.env.
    const variables = Object(this.variables()) as Record<string, unknown>;
    for (const name of Object.getOwnPropertyNames(variables)) {
      const known = this.seen.get(name);
      if (known && !known.isLikely && !readsAll) continue;
      const value = variables[name];
      if (typeof value !== 'string' || value === known?.value) continue;
      this.seen.set(name, { value, isLikely: known !== undefined || isLikelyHolder(name, value) });
      for (const secret of secretsIn(name, value)) this.found.push(secret);
    }
    this.isTouched = false;
  }
}
