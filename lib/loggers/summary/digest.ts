import { qualifiedName } from '../../events/events';
import type { Secrets } from '../../secrets/secrets';
import { oneLine } from '../../events/text';
import { durationOf, type BuildNode, type Status, type TimedBuild, type Unit } from '../build-tree';
import { lengthOf, loadingOf, ownStretches } from './own-time';

/** All runs of the tasks that have one name. */
export interface TaskTime {
  readonly name: string;
  readonly runs: number;
  /** For how long any of them was at work itself. */
  readonly milliseconds: number;
  /** The worst. */
  readonly status: Status;
}

/** What two builds are compared by. It is plain data, so that the keeper can be given a baseline's. */
export interface Digest {
  readonly start: number;
  readonly total: number;
  readonly loading?: number;
  readonly hasFailed: boolean;
  /** The names of what it was asked to run. */
  readonly goals: readonly string[];
  readonly tasks: readonly TaskTime[];
}

const WORST_FIRST = ['failed', 'forgiven', 'aborted'] as const;

/** Masked, as it is in an event log. */
export function labelOf(unit: Unit, secrets: Secrets): string {
  return oneLine(secrets.clean(unit.kind === 'build' ? unit.name : qualifiedName(unit)));
}

export function digest(build: TimedBuild, secrets: Secrets): Digest {
  const byName = new Map<string, BuildNode[]>();
  for (const run of build.all.filter(({ unit }) => unit.kind === 'task')) {
    const name = labelOf(run.unit, secrets);
    if (!byName.get(name)?.push(run)) byName.set(name, [run]);
  }
  const loading = loadingOf(build);
  return {
    start: build.start,
    total: build.finish.time - build.start,
    loading: loading && durationOf(loading),
    hasFailed: build.finish.error !== undefined,
    goals: [...new Set(build.top.map(({ unit }) => labelOf(unit, secrets)))],
    tasks: [...byName].map(([name, runs]) => ({
      name,
      runs: runs.length,
      milliseconds: lengthOf(runs.flatMap(ownStretches)),
      status: WORST_FIRST.find((worst) => runs.some(({ status }) => status === worst)) ?? 'passed',
    })),
  };
}

/** A change in time counts if it reaches both. */
export interface Noise {
  readonly seconds: number;
  readonly percent: number;
}

/** The earlier build that `SummaryLogger.baseline` names, or else why there is none. */
export type Baseline =
  { readonly file: string; readonly build: Digest; readonly noise: Noise } | { readonly excuse: string };
