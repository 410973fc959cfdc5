import type { Needs } from './needs';

export const needs: Needs = { writes: 'elsewhere', keepsHostOutput: true };

/** Prints nothing, so that the task runner's own output stands alone. */
export class GulpLogger {}
