import { dirname, sep } from 'node:path';

/** The folder of this package's code, with a separator at its end. */
export const OWN_CODE = dirname(__dirname) + sep;
