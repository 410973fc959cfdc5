import { runtime } from './hosts/runtime';

export * from './api';

runtime().start();
