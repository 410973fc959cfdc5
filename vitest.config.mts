import { defineConfig } from 'vitest/config';

const project = (name: string, include: string, exclude: string[] = []) => ({
  test: { name, include: [include], exclude, testTimeout: 60_000, hookTimeout: 120_000 },
});

export default defineConfig({
  test: {
    // The tests wait for child processes, so they can use every core.
    maxWorkers: '100%',
    projects: [
      project('main', 'spec/**/*.spec.ts', ['spec/ant', 'spec/browser', 'spec/package']),
      project('ant', 'spec/ant/*.spec.ts'),
      project('browser', 'spec/browser/*.spec.ts'),
      project('package', 'spec/package/*.spec.ts'),
    ],
  },
});
