import { runtime } from './hosts/gulp/runtime';

export * from './api';

runtime().start();
