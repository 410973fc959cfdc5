// The parts of Grunt that this host uses.
import type { AnyFunction } from '../../process/patch';

export interface Definition {
  readonly fn: AnyFunction & { readonly alias?: boolean };
  readonly info?: string;
  readonly multi?: boolean;
  readonly meta?: { readonly filepath?: string };
}

/** An entry of Grunt's queue. One without a name only marks a place. */
export interface Queued {
  readonly nameArgs?: string;
}

/** The `this` of a task that runs. */
export interface TaskContext {
  readonly name: string;
  readonly nameArgs: string;
  /** Null until jit-grunt has found the task. */
  readonly args: readonly string[] | null;
}

export interface Log {
  readonly muted: boolean;
}

export interface Grunt {
  readonly task: { readonly _tasks: Record<string, Definition>; readonly _queue: readonly Queued[] };
  readonly log: Log & { readonly verbose: Log; readonly notverbose: Log };
  readonly fail: object;
  readonly util: object;
  readonly file: { findup(pattern: string, options: object): string | null };
  readonly cli: { readonly options: { readonly tasks: readonly string[] } };
  readonly option: { (name: string): unknown; flags(): string[] };
}

export function isGrunt(value: unknown): value is Grunt {
  const { task, option } = (value ?? {}) as { task?: { runTaskFn?: unknown }; option?: unknown };
  return typeof task?.runTaskFn === 'function' && typeof option === 'function';
}
