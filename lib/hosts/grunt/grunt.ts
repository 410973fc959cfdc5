// The parts of Grunt that this host uses.
import type { AnyFunction } from '../../process/patch';

export interface Definition {
  readonly fn: AnyFunction & { readonly alias?: boolean };
  readonly info?: string;
  readonly multi?: boolean;
  readonly meta?: { readonly filepath?: string };
}

/** A task in Grunt's queue, and also the `this` of one that runs. The two share their `args`, and nothing else. */
export interface Call {
  readonly nameArgs: string;
  readonly args: readonly string[];
}

export interface Log {
  readonly muted: boolean;
}

export interface Grunt {
  readonly task: { readonly _tasks: Record<string, Definition> };
  readonly log: Log & { readonly verbose: Log; readonly notverbose: Log };
  readonly fail: object;
  readonly util: object;
  readonly file: { findup(pattern: string, options: object): string | null };
  option(name: string): unknown;
}

export function isGrunt(value: unknown): value is Grunt {
  const { task, option } = (value ?? {}) as { task?: { runTaskFn?: unknown }; option?: unknown };
  return typeof task?.runTaskFn === 'function' && typeof option === 'function';
}
