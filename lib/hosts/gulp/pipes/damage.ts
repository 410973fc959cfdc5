// gulp 5's `src` reads files as UTF-8, and puts U+FFFD in place of each byte that is not.
import { isUtf8 } from 'node:buffer';
import type { Diagnosis } from '../../../build/checks';
import { count } from '../../../events/text';
import { closeSync, openSync, readFileSync, readSync } from '../../../system/fs';
import type { Stage } from './stage';
import type { Vinyl } from './stream';
import { shortPath } from './wording';

const REPLACEMENT = Buffer.from('\ufffd');
const ARCHIVE = /\.(?:zip|tar|tgz|gz|br|bz2|xz|7z|zst|jar|war|xpi|crx|vsix|nupkg|asar|epub)$/i;
const MOST_NAMED = 3;
const HEAD_BYTES = 4096;

/** Some files of one `src` that have lost bytes. */
interface Damage {
  readonly source: Stage;
  readonly paths: readonly string[];
  readonly count: number;
}

function sum(known: Damage | undefined, more: Damage): Damage {
  if (!known) return more;
  if (known.source !== more.source) return known;
  return { ...known, paths: [...known.paths, ...more.paths].slice(0, MOST_NAMED), count: known.count + more.count };
}

function startsWithNoText(path: string): boolean {
  const head = Buffer.allocUnsafe(HEAD_BYTES);
  const fd = openSync(path, 'r');
  try {
    const length = readSync(fd, head);
    // The head may end inside a character.
    return (length < HEAD_BYTES ? [0] : [0, 1, 2, 3]).every((cut) => !isUtf8(head.subarray(0, length - cut)));
  } finally {
    closeSync(fd);
  }
}

function hasLostBytes({ path, contents, stat }: Vinyl, { globs }: Stage): boolean {
  const options = globs?.options;
  if (!contents || options?.encoding === false || options?.removeBOM === false) return false;
  try {
    // A stream can only be judged by its file.
    if (!Buffer.isBuffer(contents)) return options !== undefined && !options.encoding && startsWithNoText(path);
    if (!contents.includes(REPLACEMENT)) return false;
    if (options && !options.encoding && contents.length > (stat?.size ?? Infinity)) return true;
    const original = readFileSync(path);
    return !isUtf8(original) && original.toString().replace(/^\ufeff/, '') === contents.toString();
  } catch {
    return false;
  }
}

/** A plugin may have made something sound of it: a minifier drops a damaged comment. */
function mayShowDamage({ path, contents }: Vinyl): boolean {
  return ARCHIVE.test(path) || (Buffer.isBuffer(contents) ? contents.includes(REPLACEMENT) : Boolean(contents));
}

/** Follows the damaged files of one task to where they are written. */
export class DamagedFiles {
  private readonly carried = new WeakMap<Vinyl, Damage>();
  private readonly sound = new WeakSet<Vinyl>();
  /** What is wrong with the file that a stage took last, until it passes that on; and with those that it has kept. */
  private readonly held = new Map<Stage, { last?: Damage; kept?: Damage }>();
  private readonly written = new Map<Stage, Map<Stage, Damage>>();
  private readonly reported = new Set<Stage>();
  private hasAny = false;

  took(stage: Stage, file: Vinyl): void {
    if (!this.hasAny) return;
    const { last, kept } = this.held.get(stage) ?? {};
    const damage = this.carried.get(file);
    if (!damage) this.sound.add(file);
    this.held.set(stage, { last: damage, kept: last ? sum(kept, last) : kept });
  }

  gave(stage: Stage, file: Vinyl): void {
    // A `src` in the middle of a pipe passes its input on before it reads.
    if (stage.role === 'src' && stage.isStreamx && stage.filesOut > stage.filesIn && hasLostBytes(file, stage)) {
      this.hasAny = true;
      this.carried.set(file, { source: stage, paths: [file.path], count: 1 });
    }
    const held = this.hasAny ? this.held.get(stage) : undefined;
    if (!held || this.sound.has(file)) return;
    const { last, kept } = held;
    const isMadeOfAll = stage.owes !== 'file' && (ARCHIVE.test(file.path) || stage.filesOut === 1);
    const damage = this.carried.get(file) ?? (isMadeOfAll ? (last ? sum(kept, last) : kept) : last);
    if (damage) this.carried.set(file, damage);
    if (damage === last) held.last = undefined;
  }

  received(stage: Stage, file: Vinyl): void {
    const damage = this.hasAny && stage.role === 'dest' ? this.carried.get(file) : undefined;
    if (!damage || !mayShowDamage(file)) return;
    const bySource = this.written.get(stage) ?? new Map<Stage, Damage>();
    this.written.set(stage, bySource.set(damage.source, sum(bySource.get(damage.source), damage)));
  }

  /** What a `dest` has written, once for each `src`. */
  take(dest: Stage, baseDir: string): Diagnosis[] {
    const all = [...(this.written.get(dest)?.values() ?? [])].filter(({ source }) => !this.reported.has(source));
    return all.map(({ source, paths, count: total }) => {
      this.reported.add(source);
      const more = total > paths.length ? ` and ${count(total - paths.length, 'more file')}` : '';
      const files = `${paths.map((path) => shortPath(path, baseDir)).join(', ')}${more}`;
      const text = `${files} lost bytes, since gulp 5 reads files as UTF-8 text. Pass { encoding: false } to src.`;
      return { ...source.place, rule: 'damaged-binary', text };
    });
  }
}
