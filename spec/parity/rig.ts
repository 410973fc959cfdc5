// Runs one gulpfile twice, with this package and under plain gulp, and compares what a user would notice.
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { expect } from 'vitest';
import { cleanEnv } from '../support/process';
import { project } from '../support/project';
import { launchInTerminal } from '../support/terminal';

export const OUTPUTS = ['pipe', 'file', 'terminal'];
const OUR_FILES = /^(?:log\.(?:xml|html|jsonl)|junit\.xml|events\.json|.*\.log|.*\.tmp)$/;

/** Starts gulp with both of its streams on that kind of output. `printed` waits for a text, and `type` answers. */
export function startOn(app, output: string, args: string[], { env = {}, limit = '' } = {}) {
  const command = ['-c', `${limit && `ulimit ${limit};`} exec "$NODE" "$GULP" "$@"`, 'sh', ...args];
  if (output === 'terminal') {
    const variables = cleanEnv({
      TMPDIR: app.temp,
      NODE: process.execPath,
      GULP: app.path('node_modules/gulp/bin/gulp.js'),
      ...env,
    });
    return launchInTerminal('sh', command, { cwd: app.dir, env: variables });
  }
  const path = join(app.dir, '..', 'console');
  closeSync(openSync(path, 'w'));
  command[1] += output === 'file' ? ` >> ${path} 2>&1` : ' 2>&1';
  const running = app.startCommand('sh', command, { env });
  const type = (keys: string) => running.child.stdin.write(keys.replaceAll('\r', '\n'));
  if (output === 'pipe') return { ...running, type };
  const read = () => readFileSync(path, 'utf8');
  async function printed(text: string) {
    for (let ended = false; !read().includes(text); await pause(5)) {
      if (ended) throw new Error(`The process ended before printing ${JSON.stringify(text)}:\n${read()}`);
      ended = running.child.exitCode !== null || running.child.signalCode !== null;
    }
  }
  return {
    child: running.child,
    type,
    printed,
    read,
    done: running.done.then((result) => ({ ...result, all: read() })),
  };
}

/** The lines of the build itself: without gulp's or Ant's own, and without labels. */
export function ownLines(text: string) {
  return text
    .replace(/\n?BUILD (?:SUCCESSFUL|FAILED)[^]*?Total time.*/g, '')
    .split('\n')
    .filter((line) => !/^(?:\[\d\d:\d\d:\d\d\] |Buildfile: |t:$|$)/.test(line))
    .map((line) => line.replace(/^ *\[(?:t|first|second|compile|deploy)\] ?/, ''));
}

/** Runs both, and checks that they end alike and write the same files. `act` is what the user does meanwhile. */
export async function besidePlain(
  source: string,
  { output, args = ['t'], ours = [], act = async (_running, _app) => {}, env = {}, limit = '', ...options },
) {
  const [app, plainApp] = [project(source, options), project(source, options)];
  async function run(where, words, variables) {
    const running = startOn(where, output, words, { env: variables, limit });
    await act(running, where);
    return { ...(await running.done), running };
  }
  const [result, plain] = await Promise.all([
    run(app, [...args, ...ours], env),
    run(plainApp, args, { ...env, PLAIN: '1' }),
  ]);
  expect([result.status, result.signal], result.all).toEqual([plain.status, plain.signal]);
  const written = (where) => Object.entries(where.files()).filter(([name]) => !OUR_FILES.test(name));
  expect(written(app)).toEqual(written(plainApp));
  return { app, plainApp, result, plain };
}

export const eventually = (read: () => unknown) => expect.poll(read, { timeout: 30_000 });
