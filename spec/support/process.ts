import { spawn } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';

export interface Result {
  status: number | null;
  signal: string | null;
  stdout: string;
  stderr: string;
  /** Standard output, then standard error. */
  all: string;
}

/** An environment in which nothing of the developer's, or of the CI service's, changes a result. */
export function cleanEnv(extra = {}) {
  const { PATH, HOME } = process.env;
  // gulp-cli caches V8's flags. Without a folder for that, it starts a further process in every run.
  const XDG_CACHE_HOME = resolve(__dirname, '../../node_modules/.cache');
  mkdirSync(XDG_CACHE_HOME, { recursive: true });
  // A test that goes through all loggers must send no trace to a collector on this machine.
  return { PATH, HOME, XDG_CACHE_HOME, TZ: 'UTC', LANG: 'C.UTF-8', OTEL_SDK_DISABLED: 'true', ...extra };
}

export function launch(command: string, args: string[], options) {
  const child = spawn(command, args, options);
  const seen = { stdout: '', stderr: '' };
  const checks = new Set<() => void>();
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      seen[stream] += text;
      checks.forEach((check) => check());
    });
  }
  const all = () => seen.stdout + seen.stderr;
  const done = new Promise<Result>((resolve, reject) => {
    child.on('error', reject).on('close', (status, signal) => resolve({ status, signal, ...seen, all: all() }));
  });

  /** Resolves once `text` has been printed that many times. */
  const printed = (text: string, times = 1) =>
    new Promise<void>((resolve, reject) => {
      const check = () => all().split(text).length > times && checks.delete(check) && resolve();
      checks.add(check);
      check();
      done.then(() => reject(new Error(`The process ended before printing ${JSON.stringify(text)}:\n${all()}`)));
    });

  return { child, seen, done, printed };
}
