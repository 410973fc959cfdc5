// mock-fs replaces what lies below Node's `fs`, so holding on to the real functions does not get past it.

type Bypass = <T>(action: () => T) => T;

/** mock-fs replaces `process.cwd` whenever it is turned on or off, which tells cheaply when to look for it. */
const seen: { cwd: unknown; bypass?: Bypass } = { cwd: undefined };

function findBypass(): Bypass | undefined {
  const path = Object.keys(require.cache).find((each) => /[\\/]mock-fs[\\/]lib[\\/]index\.js$/.test(each));
  return path === undefined ? undefined : (require.cache[path]?.exports as { bypass?: Bypass }).bypass;
}

export function hasMockFs(): boolean {
  if (process.cwd !== seen.cwd) [seen.cwd, seen.bypass] = [process.cwd, findBypass() ?? seen.bypass];
  return seen.bypass !== undefined;
}

/** Runs synchronous code on the real disk. */
export function pastMockFs<T>(action: () => T): T {
  const bypass = hasMockFs() && seen.bypass;
  if (!bypass) return action();
  // `bypass` does not nest, and would keep the mock off until a returned promise has settled.
  seen.bypass = undefined;
  try {
    return bypass(() => [action()] as const)[0];
  } finally {
    seen.bypass = bypass;
  }
}
