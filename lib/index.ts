import { runtime } from './gulp/runtime';

export * from './api';

runtime().start();
