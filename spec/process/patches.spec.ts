import { describe, expect, test } from 'vitest';
import { PACKAGE, project } from '../support/project';

/** Preloaded. Tells which of Node's functions have been replaced, and whether by the one function that fails open. */
const CENSUS = `const { Patches } = require(${JSON.stringify(PACKAGE)} + '/dist/process/patch.js');
  const { wrap } = Patches.prototype, wrapped = new WeakSet();
  Patches.prototype.wrap = function (...args) { const made = wrap.apply(this, args); wrapped.add(made); return made; };
  const holders = { process, console, globalThis, Error, Date, stdout: process.stdout, stderr: process.stderr, spawn_sync: process.binding('spawn_sync') };
  for (const name of ['fs', 'child_process', 'domain', 'events', 'module', 'stream', 'timers', 'tty', 'net', 'util', 'os']) {
    holders[name] = require(name);
    for (const [key, { value }] of Object.entries(Object.getOwnPropertyDescriptors(holders[name])))
      if (/^[A-Z]/.test(key) && value?.prototype) holders[name + '.' + key] = value.prototype;
  }
  const all = () => new Map(Object.entries(holders).flatMap(([name, holder]) =>
    Reflect.ownKeys(holder).map((key) => { const { value, get } = Object.getOwnPropertyDescriptor(holder, key); return [name + '.' + String(key), get ?? value]; })));
  const before = all();
  globalThis.census = () => ({
    functions: [...all()].filter(([name, now]) => typeof now === 'function' && now !== before.get(name)).map(([name, now]) => wrapped.has(now) ? name : name + ' (bare)'),
    listeners: process.eventNames().flatMap((name) => process.listeners(name).map((_, index) => String(name) + ' ' + index)),
  });`;

async function census(flags: string[]) {
  const app = project(
    `exports.t = async () => { await pause(1); fs.writeFileSync('census', JSON.stringify(census())); };`,
    {
      files: { 'census.js': CENSUS },
    },
  );
  async function take(words, env = {}) {
    await app.node(['--require', './census.js', 'node_modules/gulp/bin/gulp.js', 't', ...words], { env });
    return JSON.parse(app.read('census'));
  }
  const [plain, ours] = [await take([], { PLAIN: '1' }), await take(flags)];
  const added = (kind) => ours[kind].filter((name) => !plain[kind].includes(name)).sort();
  return { functions: added('functions'), listeners: added('listeners').map((name) => name.split(' ')[0]) };
}

const OUTPUT = [
  ...['debug', 'error', 'info', 'log', 'warn'].map((name) => `console.${name}`),
  ...['write', 'writeFileSync', 'writeSync', 'writev', 'writevSync'].map((name) => `fs.${name}`),
  ...['stderr', 'stdout'].flatMap((name) => [`${name}._write`, `${name}._writev`]),
];
const TASKS_AND_END = ['domain.create', 'stream.Readable.pipe', 'stream.Stream.on', 'process.exit', 'process.kill'];
const TIMERS = ['globalThis.setInterval', 'globalThis.setTimeout'];
const CHILDREN = ['child_process.ChildProcess.spawn', 'spawn_sync.spawn'];
const END = ['beforeExit', 'exit', 'exit', 'newListener', 'uncaughtExceptionMonitor'];
const SIGNALS = ['SIGHUP', 'SIGINT', 'SIGTERM', 'removeListener'];

describe.concurrent('what is patched in Node', () => {
  test.each([
    ['--logger gulp', [], []],
    ['--no-capture-children', [...OUTPUT, ...TASKS_AND_END, ...TIMERS], END],
    ['-D Rules.lingering-process=false', [...OUTPUT, ...TASKS_AND_END, ...CHILDREN], END],
    ['--logger default', [...OUTPUT, ...TASKS_AND_END, ...TIMERS, ...CHILDREN], END],
    ['--listener junit', [...OUTPUT, ...TASKS_AND_END, ...TIMERS, ...CHILDREN], [...END, ...SIGNALS]],
  ])('with %s', async (flags, functions, listeners) => {
    expect(await census(flags.split(' '))).toEqual({
      functions: functions.toSorted(),
      listeners: listeners.toSorted(),
    });
  });
});
