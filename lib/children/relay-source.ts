import { join } from 'node:path';
import { OWN_CODE } from '../system/own-code';

/** The package's build puts the whole program here, so that it runs even after a task has removed node_modules. */
export const RELAY_SOURCE: string = `require(${JSON.stringify(join(OWN_CODE, 'children', 'relay-program'))})`;
