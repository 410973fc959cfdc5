import type { ProcessEnding } from '../build/ending';

/** The host knows nothing of a failure by a rule, so its exit status does not show that. */
type Outcome = 'none' | 'passed' | 'failed' | 'failed by a rule';

/** The build that has ended last, and what the end of the process means after it. */
export class LastBuild {
  private outcome: Outcome = 'none';
  private time = 0;

  get exists(): boolean {
    return this.outcome !== 'none';
  }

  ended(outcome: 'passed' | 'failed', time: number): void {
    this.outcome = outcome;
    this.time = time;
  }

  brokeRule(): void {
    this.outcome = 'failed by a rule';
  }

  /** Between builds, Ctrl-C is how a watcher is meant to end. */
  isAskedFor({ signal }: ProcessEnding): boolean {
    return signal !== undefined && signal.time >= this.time;
  }

  /** A bad end needs a build that tells of it. */
  leavesUntold(ending: ProcessEnding): boolean {
    const isTold = this.exists && this.outcome !== 'passed';
    return ending.uncaught !== undefined || (ending.status !== 0 && !isTold && !this.isAskedFor(ending));
  }

  failProcessForRules(): void {
    if (this.outcome === 'failed by a rule' && !Number(process.exitCode)) process.exitCode = 1;
  }
}
