// Lists the lines of lib/ that no test reaches, in the tests' own processes or in the builds that they start.
// Usage: npm run coverage [-- VITEST'S ARGUMENTS]. A process that is killed tells nothing of what it ran.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import type { Profiler } from 'node:inspector';
import { SourceMap } from 'node:module';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { joinModules } from './join-modules';

const DIST = resolve('dist');
const SUITES = ['main', 'parity', 'tools', 'ecosystem'].flatMap((name) => ['--project', name]);
/** These are run from their text, in a browser or in a process that has no file of ours. */
const UNSEEN = ['children/relay-program', 'loggers/html/viewer', 'loggers/mail/send'];

interface Script {
  readonly id: string;
  readonly text: string;
  /** One for each character. */
  readonly reached: Uint8Array;
}

/** Builds dist/ with source maps. It has no stamp, so the next build replaces it. Returns its scripts by their URLs. */
function build(): Map<string, Script> {
  fs.rmSync(DIST, { recursive: true, force: true });
  execFileSync(process.execPath, [require.resolve('typescript/bin/tsc'), '--noCheck', '--sourceMap']);
  const joined = joinModules(DIST, { roots: [], shorten: (code) => code });
  fs.chmodSync(join(DIST, 'cli/main.js'), 0o755);
  const ids = fs
    .readdirSync(DIST, { recursive: true, encoding: 'utf8' })
    .flatMap((name) => /^(.*)\.js\.map$/.exec(name)?.[1] ?? [])
    .filter((id) => !UNSEEN.includes(id));
  return new Map(
    ids.map((id) => {
      const path = join(DIST, `${id}.js`);
      const text = joined.get(id) ?? fs.readFileSync(path, 'utf8');
      return [pathToFileURL(path).href, { id, text, reached: new Uint8Array(text.length) }];
    }),
  );
}

function add(script: Script, { functions }: Profiler.ScriptCoverage): void {
  const own = new Uint8Array(script.text.length);
  // An inner range comes after the one that holds it.
  for (const { ranges } of functions)
    for (const { count, startOffset, endOffset } of ranges) own.fill(count > 0 ? 1 : 0, startOffset, endOffset);
  own.forEach((isReached, at) => (script.reached[at] ||= isReached));
}

/** Takes the files in as they come: together they would be gigabytes. */
function collect(folder: string, scripts: Map<string, Script>): void {
  for (const path of fs.readdirSync(folder).map((name) => join(folder, name))) {
    let result: Profiler.ScriptCoverage[];
    try {
      ({ result } = JSON.parse(fs.readFileSync(path, 'utf8')));
    } catch {
      // It is still being written.
      continue;
    }
    for (const each of result) if (scripts.has(each.url)) add(scripts.get(each.url) as Script, each);
    fs.rmSync(path);
  }
}

/** For each line of the source that has code, whether its start was reached. */
function linesOf({ id, text, reached }: Script): Map<number, boolean> {
  const map = new SourceMap(JSON.parse(fs.readFileSync(join(DIST, `${id}.js.map`), 'utf8')));
  const lines = new Map<number, boolean>();
  let start = 0;
  for (const [row, line] of text.split('\n').entries()) {
    const column = line.search(/\S/);
    const entry = map.findEntry(row, column);
    if (/^\s*[\w.([`'"]/.test(line) && 'originalLine' in entry && entry.generatedLine === row)
      lines.set(entry.originalLine + 1, lines.get(entry.originalLine + 1) || reached[start + column] === 1);
    start += line.length + 1;
  }
  return lines;
}

function report(scripts: Iterable<Script>): void {
  let all = 0;
  let missed = 0;
  for (const script of [...scripts].sort((a, b) => a.id.localeCompare(b.id))) {
    const lines = linesOf(script);
    const numbers = [...lines].flatMap(([number, isReached]) => (isReached ? [] : number));
    all += lines.size;
    missed += numbers.length;
    if (numbers.length > 0) console.log(`lib/${script.id}.ts: ${numbers.join(' ')}`);
  }
  console.log(`${all - missed} of ${all} lines are reached (${((100 * (all - missed)) / all).toFixed(1)}%).`);
  console.log(`Not counted, since they are run from their text: ${UNSEEN.join(', ')}.`);
}

async function main(): Promise<void> {
  const scripts = build();
  const folder = fs.mkdtempSync(join(tmpdir(), 'coverage-'));
  const words = process.argv.length > 2 ? process.argv.slice(2) : SUITES;
  const env = { ...process.env, NODE_V8_COVERAGE: folder };
  const tests = spawn(process.execPath, ['node_modules/vitest/vitest.mjs', 'run', ...words], { stdio: 'inherit', env });
  const timer = setInterval(() => collect(folder, scripts), 2000);
  [process.exitCode] = await once(tests, 'exit');
  clearInterval(timer);
  collect(folder, scripts);
  fs.rmSync(folder, { recursive: true });
  report(scripts.values());
}

void main();
