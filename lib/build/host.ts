import type { Task } from '../events/events';
import type { Adviser } from './cures';
import type { Conventions } from './project';

/** What a build must be told about a task runner, since it knows none. */
export interface Host extends Conventions {
  /** As it stands in a sentence. */
  readonly name: string;
  /** What to ask the author of a task that never completes. */
  readonly completionHint: string;
  /** Finds the cure for a well-known error. The cures are loaded by its first call. */
  readonly advise: Adviser;
  /** What to do about a package that the build file has loaded, if it is known that none of these tasks has used it. */
  adviseOnUnused(name: string, passed: readonly Task[]): string | undefined;
}
