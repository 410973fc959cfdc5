import { DefaultLogger } from '../default';
import type { Needs } from '../needs';

export const needs: Needs = { writes: 'text', isGrouped: true, masks: 'by the wiring' };

/** For a service that has no commands, such as Jenkins. */
export class CiLogger extends DefaultLogger {}
