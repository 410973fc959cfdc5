import './lib';
import { spawn } from 'node:child_process';
import { chmod, rm } from 'node:fs/promises';
import { series } from 'gulp';

export function clean(): Promise<void> {
  return rm('dist', { recursive: true, force: true });
}

function compile(): ReturnType<typeof spawn> {
  return spawn(process.execPath, [require.resolve('typescript/bin/tsc')], { stdio: 'inherit' });
}

function executable(): Promise<void> {
  return chmod('dist/cli/main.js', 0o755);
}

export const build = series(clean, compile, executable);
export default build;
