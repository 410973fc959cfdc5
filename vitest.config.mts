import { defineConfig } from 'vitest/config';

/** The folders of spec/ that have a script of their own. */
const SUITES = ['ant', 'browser', 'ecosystem', 'package', 'parity', 'tools', 'windows'];

const project = (name: string, include: string, exclude: string[] = []) => ({
  test: {
    name,
    include: [include],
    exclude,
    setupFiles: 'spec/support/setup.ts',
    // Starting a worker for each file costs more than many files' tests do.
    isolate: false,
    maxConcurrency: 3,
    testTimeout: 60_000,
    hookTimeout: 120_000,
  },
});

export default defineConfig({
  test: {
    // The tests wait for child processes, so they can use every core.
    maxWorkers: '100%',
    projects: [
      project('main', 'spec/**/*.spec.ts', ['**/node_modules', ...SUITES.map((name) => `spec/${name}`)]),
      ...SUITES.map((name) => project(name, `spec/${name}/*.spec.ts`)),
    ],
  },
});
