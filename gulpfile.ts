import './lib';
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { chmod, rm, writeFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { series, type TaskFunctionCallback } from 'gulp';
import { joinModules } from './scripts/join-modules';

/** Holds a hash of what dist/ was made from. */
const STAMP = 'dist/.sources';

function hashOfSources(): string {
  const inside = (folder: string): string[] =>
    readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => `${folder}/${name}`);
  const code = [...inside('lib'), ...inside('scripts')].filter((path) => path.endsWith('.ts')).sort();
  const hash = createHash('sha256');
  for (const path of [...code, 'gulpfile.ts', 'tsconfig.json', 'package.json'])
    hash.update(path).update(readFileSync(path));
  return hash.digest('hex');
}

export function clean(): Promise<void> {
  return rm('dist', { recursive: true, force: true });
}

/** The types are checked by `npm run typecheck`. */
function compile(): ReturnType<typeof spawn> {
  return spawn(process.execPath, [require.resolve('typescript/bin/tsc'), '--noCheck'], { stdio: 'inherit' });
}

async function join(): Promise<void> {
  joinModules(resolve('dist'));
}

function executable(): Promise<void> {
  return chmod('dist/cli/main.js', 0o755);
}

export function build(done: TaskFunctionCallback): void {
  const hash = hashOfSources();
  const stamp = (): Promise<void> => writeFile(STAMP, hash);
  if (existsSync(STAMP) && readFileSync(STAMP, 'utf8') === hash) done();
  else void series(clean, compile, join, executable, stamp)(done);
}

export default build;
