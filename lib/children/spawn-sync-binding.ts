// Private to Node: the one native function behind spawnSync, execSync and execFileSync, however they were imported.
// Without it, synchronous children keep the real streams.

/** For a worker thread, which is started only where `spawnSyncBinding` has found it. */
export const BINDING_SOURCE = "process.binding('spawn_sync')";

export function spawnSyncBinding(): object | undefined {
  const internals = process as unknown as { binding(name: string): { spawn?: unknown }; noDeprecation?: boolean };
  // Asking for it would print a warning.
  const wasQuiet = internals.noDeprecation === true;
  try {
    if (!wasQuiet) internals.noDeprecation = true;
    const binding = internals.binding('spawn_sync');
    return typeof binding.spawn === 'function' ? binding : undefined;
  } catch {
    return undefined;
  } finally {
    if (!wasQuiet) delete internals.noDeprecation;
  }
}
