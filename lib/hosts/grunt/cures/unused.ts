import { resolve } from 'node:path';
import type { Task } from '../../../events/events';
import { isInPackage } from '../../../system/package-files';
import type { Grunt } from '../grunt';

/** For a plugin that has tasks, none of which has run. */
export function adviseOnUnused(plugin: string, passed: readonly Task[], grunt: Grunt): string | undefined {
  const tasks = Object.entries(grunt.task._tasks).flatMap(([name, { meta }]) =>
    meta?.filepath && isInPackage(resolve(meta.filepath), plugin) ? name : [],
  );
  const hasRun = (task: string): boolean => passed.some(({ name }) => name === task || name.startsWith(`${task}:`));
  if (tasks.length === 0 || tasks.some(hasRun)) return undefined;
  return `No task of this run is from ${plugin}. Load it only when "${tasks[0]}" is to run, as jit-grunt does.`;
}
