import { dirname, join, sep } from 'node:path';

/** The folder of this package's code, with a separator at its end. */
export const OWN_CODE = dirname(__dirname) + sep;

/** Read now, since a task may remove the file. */
export const VERSION = (require(join(OWN_CODE, '..', 'package.json')) as { version: string }).version;
