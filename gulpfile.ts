import './lib';
import { spawn } from 'node:child_process';
import { chmod, rm } from 'node:fs/promises';
import { resolve } from 'node:path';
import { series } from 'gulp';
import { joinModules } from './scripts/join-modules';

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

export const build = series(clean, compile, join, executable);
export default build;
