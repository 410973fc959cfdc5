// Finds a `src` that read far more folders than its files are in. gulp 4 skips a folder that is excluded with `/**`.
// gulp 5 reads all that lies below the part of a glob that has no wildcard.
import { basename, dirname, resolve } from 'node:path';
import type { Walk } from '../../../events/events';
import { listed } from '../../../events/text';
import type { WalkRecord } from './timing-walk-record';
import { MOST_NAMED, shortPath } from './wording';

const FEWEST_FOLDERS = 100;
/** A search went too far if it read this many folders for each that it needed. */
const EXCESS = 10;
const SLOW_MS = 1000;
const RULE_OF_GULP_5 = 'gulp 5 reads every folder below the start of a glob, even one that is excluded.';

/** What a cure depends on, beside the folders. */
export interface Search {
  readonly isOnGulp5: boolean;
  /** The folder from which its globs count. Absent if it may have matches that it has not given, as with `since`. */
  readonly cwd?: string;
}

/** For each folder that was read, the way up from it to where the search began. */
type Ways = ReadonlyMap<string, readonly string[]>;

/** Such a name stands for itself in a glob. */
const isPlain = (path: string): boolean => /^[\p{L}\p{N}_. /-]+$/u.test(path);

function waysOf(folders: readonly string[]): Ways {
  const ways = new Map<string, readonly string[]>();
  for (const folder of folders.toSorted((a, b) => a.length - b.length))
    if (!ways.has(folder)) ways.set(folder, [folder, ...(ways.get(dirname(folder)) ?? [])]);
  return ways;
}

/** The outermost folders that are not needed, with how many were read in each, the largest first. */
function wastedTrees(ways: Ways, needed: ReadonlySet<string>): [folder: string, size: number][] {
  const sizes = new Map<string, number>();
  for (const way of ways.values()) {
    const top = way.slice(0, -1).findLast((folder) => !needed.has(folder));
    if (top !== undefined) sizes.set(top, (sizes.get(top) ?? 0) + 1);
  }
  return [...sizes].sort((a, b) => b[1] - a[1]);
}

function cureOnGulp4(wasted: readonly string[]): string | undefined {
  const globs = listed(wasted.map((name) => `'!${name}/**'`));
  return wasted.every(isPlain) ? `add ${globs} after the other globs, and gulp 4 does not look there` : undefined;
}

/** `homes` are the ways of the folders that hold the matches, and `barred` the folders in which no glob may start. */
function cureOnGulp5(
  homes: readonly (readonly string[])[],
  barred: ReadonlySet<string>,
  name: (folder: string) => string,
): string {
  const [starts, bare] = [new Set<string>(), new Set<string>()];
  for (const way of homes.filter((each) => barred.has(each.at(-1) as string))) {
    const start = way.findLast((folder) => !barred.has(folder));
    if (start === undefined) bare.add(name(way[0] as string) || 'the top folder');
    else starts.add(name(start));
  }
  const some = (names: ReadonlySet<string>): string => {
    const more = names.size > MOST_NAMED ? [`${names.size - MOST_NAMED} more`] : [];
    return listed([...[...names].sort().slice(0, MOST_NAMED), ...more]);
  };
  const steps = [
    ...(starts.size > 0 ? [`start ${starts.size > 1 ? 'a glob in each of' : 'the glob in'} ${some(starts)}`] : []),
    ...(bare.size > 0 ? [`name the files of ${some(bare)} without wildcards`] : []),
  ];
  if (steps.length === 0) return 'start the glob in the folder where its files belong';
  return `${steps.join(', ')}, and set the option \`base\` so that the output keeps its paths`;
}

export function describeWalk(record: WalkRecord, { isOnGulp5, cwd }: Search, baseDir: string): Walk | undefined {
  if (record.folders.size < FEWEST_FOLDERS) return undefined;
  const ways = waysOf([...record.folders].map((each) => resolve(each)));
  const all = [...record.homes].map((each) => ways.get(resolve(each)) ?? []);
  // What a glob finds in a node_modules that it did not start in is seldom meant.
  const homes = all.filter((way) => !way.slice(0, -1).some((folder) => basename(folder) === 'node_modules'));
  if (ways.size < new Set(all.flat()).size * EXCESS) return undefined;

  const large = wastedTrees(ways, new Set(homes.flat()))
    .slice(0, MOST_NAMED)
    .filter(([, size]) => size * EXCESS > ways.size);
  const isMost = (size: number): boolean => size * 2 > ways.size;
  const [largest] = large;
  const mostlyIn = largest && isMost(largest[1]) ? shortPath(largest[0], baseDir) : undefined;
  const walk = { folders: ways.size, ...(mostlyIn && { mostlyIn }) };
  if (record.time < SLOW_MS || cwd === undefined || !isMost(large.reduce((sum, [, size]) => sum + size, 0)))
    return walk;

  const name = (folder: string): string => shortPath(folder, cwd);
  const barred = new Set(large.flatMap(([folder]) => ways.get(folder) ?? []));
  const cure = isOnGulp5 ? cureOnGulp5(homes, barred, name) : cureOnGulp4(large.map(([folder]) => name(folder)));
  if (!cure) return walk;
  const sentence =
    homes.length < all.length
      ? `If the files that it took from node_modules are not wanted, ${cure}.`
      : `${cure.replace(/^./, (letter) => letter.toUpperCase())}.`;
  return { ...walk, advice: isOnGulp5 ? `${RULE_OF_GULP_5} ${sentence}` : sentence };
}
