import type { Child } from '../children/sink';
import type { WriterOptions } from '../lines/writer';
import type { Run } from './run';

/** A child process, and the run that it works for. */
export class ChildSource {
  constructor(
    readonly child: Child,
    public owner: Run | undefined,
    readonly kind: WriterOptions['kind'] = child.isSynchronous ? 'synchronous child' : 'child',
  ) {}
}

/** Who wrote: a run, a child process, or code outside any task. */
export type Source = Run | ChildSource | undefined;
