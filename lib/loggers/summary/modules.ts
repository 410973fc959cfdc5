// The modules that took long to load, chosen and put into words once for the summary and the HTML report.
import type { LoadedModule } from '../../events/events';
import { durationOf, type TimedBuild } from '../build-tree';
import { loadingOf } from './own-time';

const SHORTEST_MS = 10;
const MOST_MODULES = 10;
const MOST_UNTIMED = 5;

export type ModuleTime = Pick<LoadedModule, 'name' | 'time'>;

export interface SlowModules {
  /** Those before the first task, and then what is left of that time. */
  readonly early: readonly ModuleTime[];
  readonly late: readonly ModuleTime[];
  /** Names what could not be timed. */
  readonly note?: string;
  readonly hints: readonly string[];
}

export const isSlow = ({ time }: LoadedModule): boolean => time >= SHORTEST_MS;

function noteOn(untimed: readonly string[]): string | undefined {
  if (untimed.length === 0) return undefined;
  const more = untimed.length > MOST_UNTIMED ? ` and ${untimed.length - MOST_UNTIMED} more` : '';
  return `Not timed: ${untimed.slice(0, MOST_UNTIMED).join(', ')}${more}. Load gulp-ant-loggers, and choose its loggers, before other packages.`;
}

export function slowModules(build: TimedBuild): SlowModules {
  const { modules = [], untimed = [] } = build.finish.loading ?? {};
  const slowest = (wantsLate: boolean): ModuleTime[] =>
    modules.filter((each) => isSlow(each) && (each.isLate ?? false) === wantsLate).slice(0, MOST_MODULES);
  const loading = loadingOf(build);
  const early = loading ? slowest(false) : [];
  const time = early.reduce((left, each) => left - each.time, loading ? durationOf(loading) : 0);
  const rest = { name: "the rest: the build file's own code, ES modules and quicker packages", time };
  return {
    early: early.length > 0 && time >= 1 ? [...early, rest] : early,
    late: slowest(true),
    note: noteOn(untimed),
    hints: modules.slice(0, MOST_MODULES).flatMap(({ advice }) => advice ?? []),
  };
}
