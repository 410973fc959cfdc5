import { vi } from 'vitest';

/** Tries `check` until it no longer throws. `expect.poll` does not work among tests that run side by side. */
export const eventually = (check: () => unknown) => vi.waitFor(check, { timeout: 30_000, interval: 20 });
