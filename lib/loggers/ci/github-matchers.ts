// actions/setup-node turns on problem matchers for the rest of the job. Two of them read lines that we annotate too.
import { existsSync, readdirSync } from '../../system/fs';
import { join, resolve } from 'node:path';
import { stripEscapes } from '../../events/text';

/** Each owner's name is also that of its file in the action. */
const OWNERS: Readonly<Record<string, RegExp>> = {
  tsc: /\d(?:\):| -) +(?:error|warning) +TS\d/,
  'eslint-stylish': /^[ \t]+\d+:\d+ +(?:error|warning) /m,
};
const HINT = /error|warning/;

/** The runner unpacks a job's actions two folders above its workspace, in a container too. */
function matcherFile(owner: string): string | undefined {
  const { GITHUB_WORKSPACE: workspace } = process.env;
  if (!workspace) return undefined;
  const action = resolve(workspace, '../../_actions/actions/setup-node');
  try {
    return readdirSync(action)
      .map((version) => join(action, version, '.github', `${owner}.json`))
      .find((file) => existsSync(file));
  } catch {
    return undefined;
  }
}

/** Turns a matcher off just before the first line that it would annotate, and on again afterwards for later steps. */
export class Matchers {
  private readonly removed = new Set<string>();

  /** The commands that must come before a text. */
  before(text: string): string[] {
    if (!HINT.test(text)) return [];
    const plain = stripEscapes(text);
    const owners = Object.keys(OWNERS).filter((owner) => !this.removed.has(owner) && OWNERS[owner]?.test(plain));
    for (const owner of owners) this.removed.add(owner);
    return owners.map((owner) => `::remove-matcher owner=${owner}::`);
  }

  /** The files of the matchers to turn on again. */
  restore(): string[] {
    const files = [...this.removed].flatMap((owner) => matcherFile(owner) ?? []);
    this.removed.clear();
    return files;
  }
}
