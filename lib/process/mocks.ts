// Tests that run inside the build may replace the file system, the clock and the timers. Our code runs with the real ones.
import childProcess from 'node:child_process';
import fs from 'node:fs';
import { internalBinding } from './internals/bindings';

type Holder = Record<string, unknown>;

interface Slot {
  readonly holder: Holder;
  readonly key: string;
  real: unknown;
}

const slotsOf = (holder: object, keys: string): Slot[] =>
  keys.split(' ').map((key) => ({ holder: holder as Holder, key, real: (holder as Holder)[key] }));

// mock-fs wraps the functions below Node's fs, and they ask this field whether to pretend.
const fsBinding: Holder = (internalBinding('fs') as Holder | undefined) ?? {};

const slots: Slot[] = [
  ...slotsOf(fs, 'openSync closeSync readSync writeSync writeFileSync appendFileSync readFileSync readlinkSync'),
  ...slotsOf(fs, 'statSync fstatSync lstatSync existsSync realpathSync readdirSync fchmodSync ftruncateSync'),
  ...slotsOf(fs, 'mkdirSync mkdtempSync renameSync rmSync rmdirSync unlinkSync'),
  ...slotsOf(globalThis, 'Date setTimeout clearTimeout setInterval clearInterval setImmediate queueMicrotask'),
  ...slotsOf(Date, 'now'),
  ...slotsOf(process, 'nextTick cwd kill hrtime'),
  ...slotsOf(childProcess, 'spawn spawnSync'),
  { holder: fsBinding, key: '_mockedBinding', real: undefined },
];

const slotOf = (holder: object, key: string): Slot | undefined =>
  slots.find((slot) => slot.holder === holder && slot.key === key);

/** Tells that we have replaced a function. If that was the real one, so is ours. */
export function adopt(holder: object, key: string, replaced: unknown): void {
  const slot = slotOf(holder, key);
  if (slot && slot.real === replaced) slot.real = (holder as Holder)[key];
}

let depth = 0;

/** Whether this package's code is at work, or a listener that it has called. */
export function isOwnCode(): boolean {
  return depth > 0;
}

/** Runs our own code with every mock taken away, and puts them back. */
export function unmocked<T>(action: () => T): T {
  if (depth > 0) return action();
  const mocked = slots.filter(({ holder, key, real }) => holder[key] !== real);
  const mocks = mocked.map(({ holder, key }) => holder[key]);
  for (const { holder, key, real } of mocked) Reflect.set(holder, key, real);
  depth++;
  try {
    return action();
  } finally {
    depth--;
    mocked.forEach(({ holder, key }, index) => Reflect.set(holder, key, mocks[index]));
  }
}

const [realDate, realNow] = [Date, Date.now];
const [write, writeFile, open] = ['writeSync', 'writeFileSync', 'openSync'].map((key) => slotOf(fs, key) as Slot);

/** A quick look, for each line of output, at what the way of a line to the console and to a file uses. */
export function mayBeMocked(): boolean {
  return (
    Date !== realDate ||
    Date.now !== realNow ||
    fs.writeSync !== write?.real ||
    fs.writeFileSync !== writeFile?.real ||
    fs.openSync !== open?.real ||
    fsBinding._mockedBinding !== undefined
  );
}
