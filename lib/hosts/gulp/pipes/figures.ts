import type { Stage as Figures } from '../../../events/events';
import type { Stage } from './stage';
import { shortPath } from './wording';

const round = (milliseconds: number): number => Math.round(milliseconds * 100) / 100;

/** Each stage is in one chain. A branch starts a new one, and a chain ends where it runs into an earlier one. */
function chainsOf(stages: readonly Stage[]): Stage[][] {
  const left = new Set(stages);
  const chains: Stage[][] = [];
  for (const first of [...stages.filter(({ previous }) => previous.length === 0), ...stages]) {
    const chain: Stage[] = [];
    let stage: Stage | undefined = first;
    for (; stage && left.delete(stage); stage = stage.next.find((each) => left.has(each))) chain.push(stage);
    if (chain.length > 0) chains.push(chain);
  }
  return chains;
}

/** Sums up the stages that come from one line, as when a task makes the same pipe for each of many folders. */
function figuresOf(alike: readonly Stage[], baseDir: string): Figures {
  const { name, place } = alike[0] as Stage;
  const total = (figure: (stage: Stage) => number): number => alike.reduce((sum, each) => sum + figure(each), 0);
  const time = total(({ meter }) => meter?.time ?? NaN);
  const [slowest] = alike.flatMap(({ meter }) => meter?.slowest ?? []).sort((a, b) => b.time - a.time);
  return {
    name: name ?? (place ? `${shortPath(place.file, baseDir)}:${place.line}` : 'a stream'),
    ...place,
    filesIn: total(({ filesIn }) => filesIn),
    filesOut: total(({ filesOut }) => filesOut),
    bytesIn: total(({ bytesIn }) => bytesIn),
    bytesOut: total(({ bytesOut }) => bytesOut),
    ...(time >= 0 && { time: round(time) }),
    ...(time >= 0 && slowest && { slowest: { file: shortPath(slowest.path, baseDir), time: round(slowest.time) } }),
  };
}

export function describePipes(stages: readonly Stage[], baseDir: string): Figures[][] {
  const alike = new Map<string, Stage[][]>();
  for (const chain of chainsOf(stages)) {
    const isBlind = chain[0]?.connected().some(({ isUnknown }) => isUnknown);
    const hasFiles = chain.some(({ role, filesIn, filesOut }) => role === 'src' || filesIn + filesOut > 0);
    // The pipes inside a plugin are its own affair, but for the plugins that the user has handed to it.
    const isOfInterest = chain.some(({ isUsers, role }) => isUsers || role !== 'plugin');
    if (isBlind || !hasFiles || !isOfInterest) continue;
    const key = JSON.stringify(chain.map(({ name, place }) => [name, place]));
    alike.set(key, [...(alike.get(key) ?? []), chain]);
  }
  return [...alike.values()].map((chains) =>
    (chains[0] ?? []).map((_, index) =>
      figuresOf(
        chains.flatMap((chain) => chain[index] ?? []),
        baseDir,
      ),
    ),
  );
}
