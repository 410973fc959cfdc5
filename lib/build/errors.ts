import { cureLines, type Warning, withNote } from '../events/events';
import type { Priority } from '../events/priority';
import { firstLine } from '../problems/forms';
import type { Fault, Loss, Run } from './run';

interface RecordedError {
  readonly run?: Run;
  readonly fault: Fault;
  readonly loss?: Loss;
  /** How many errors came before it. */
  readonly index: number;
}

/** The errors of one build. Sees to it that each is shown, also if the build stays open or does not fail by it. */
export class BuildErrors {
  private readonly all = new Set<RecordedError>();
  private readonly untold = new Set<RecordedError>();
  private readonly losses = new Map<Run | undefined, RecordedError[]>();
  /** What the host has reported, which is therefore not lost. */
  private readonly reported = new Set<unknown>();
  private count = 0;

  constructor(
    private readonly say: (run: Run | undefined, text: string, priority: Priority, marks?: { isFinding: true }) => void,
  ) {}

  add(run: Run | undefined, fault: Fault, loss?: Loss): void {
    const recorded = { run, fault, loss, index: this.count++ };
    if (!loss?.isOnlyCause) for (const set of [this.all, this.untold]) set.add(recorded);
    if (!loss) this.reported.add(fault.thrown);
    else if (this.losses.has(run)) this.losses.get(run)?.push(recorded);
    else this.losses.set(run, [recorded]);
  }

  /** For the failure of a sub-build, which may have told it already. */
  adopt(run: Run, fault: Fault, isTold: boolean): void {
    if (isTold) this.all.add({ run, fault, index: this.count++ });
    else this.add(run, fault);
  }

  forget(faults: readonly Fault[]): void {
    for (const recorded of this.all) if (faults.includes(recorded.fault)) this.all.delete(recorded);
  }

  isTold({ thrown }: Fault): boolean {
    return [...this.all].some((recorded) => recorded.fault.thrown === thrown && !this.untold.has(recorded));
  }

  /** Whether an error is a failure or a lost one, and so is told in any case. */
  knows(thrown: unknown): boolean {
    return this.reported.has(thrown) || [...this.all].some((each) => each.fault.thrown === thrown && this.stands(each));
  }

  /** A lost error has stopped the run for good. */
  hasStopped(run: Run): boolean {
    return this.lossesOf(run).some(({ loss }) => loss?.isFinal());
  }

  /** The lost error that is to blame for a run that never completes. It is then a failure, and no longer lost. */
  takeCause(run: Run): Fault | undefined {
    const [recorded] = this.lossesOf(run);
    if (!recorded) return undefined;
    const { fault, loss } = recorded;
    this.reported.add(fault.thrown);
    // It stays known as an error, for the case that the build is forgiven.
    this.add(run, fault);
    const failure = withNote(fault.failure, `The task did not complete. ${loss?.explanation}`);
    return { ...fault, isFatal: true, failure: { ...failure, isLost: true } };
  }

  tellLosses(run: Run): void {
    for (const recorded of this.lossesOf(run)) this.tell(recorded, 'warn');
  }

  tellFailures(): void {
    for (const recorded of this.untold) if (!recorded.loss) this.tell(recorded, 'error');
  }

  /** Returns what tells the errors so far. One that comes in the meantime has its own time to wait. */
  tellLater(): () => void {
    const { count } = this;
    return () => {
      for (const recorded of this.untold) {
        if (recorded.index >= count) return;
        this.tell(recorded, recorded.loss ? 'warn' : 'error');
      }
    };
  }

  /** Tells the errors that are not among the build's `faults`, and lists them for its closing block. */
  warnings(faults: readonly Fault[], label: string): Warning[] {
    const fatal = new Set(faults.map(({ thrown }) => thrown));
    const others = [...this.all].filter((each) => !fatal.has(each.fault.thrown) && this.stands(each));
    for (const recorded of others) this.tell(recorded, 'warn');
    return others.map(({ run, fault, loss }) => ({
      text: `${loss?.label ?? label}: ${firstLine(fault.failure.summary).replace(/^Error: /, '')}`,
      task: run?.task,
    }));
  }

  private lossesOf(run: Run): RecordedError[] {
    return this.losses.get(run)?.filter((recorded) => this.stands(recorded)) ?? [];
  }

  private stands({ fault, loss }: RecordedError): boolean {
    return !loss || !(loss.isFound() || this.reported.has(fault.thrown));
  }

  private tell(recorded: RecordedError, priority: Priority): void {
    if (!this.untold.delete(recorded) || !this.stands(recorded)) return;
    const { run, fault, loss } = recorded;
    if (loss) for (const entry of fault.entries ?? []) run?.problems?.add(entry);
    const { text, isLost } = fault.failure;
    const isFinding = loss ? !loss.isExcused : isLost;
    this.say(run, loss ? `${text}\n${loss.explanation}` : text, priority, isFinding ? { isFinding } : undefined);
    for (const line of cureLines(fault.failure)) this.say(run, line, priority, { isFinding: true });
  }
}
