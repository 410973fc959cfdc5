import { aroundEach } from 'vitest';
import { currentTest } from './cleanup';

aroundEach((runTest, context) => currentTest.run(context, runTest));
