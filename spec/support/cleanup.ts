// vitest's own `onTestFinished` takes the test that started last, which is wrong among tests that run side by side.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { TestContext } from 'vitest';

export const currentTest = new AsyncLocalStorage<TestContext>();

export function onTestFinished(action: () => unknown) {
  currentTest.getStore().onTestFinished(async () => void (await action()));
}
