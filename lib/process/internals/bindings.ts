/** One of the native modules below Node's own, without the warning that asking for it would print. */
export function internalBinding(name: string): object | undefined {
  const internals = process as unknown as { binding(name: string): object; noDeprecation?: boolean };
  const wasQuiet = internals.noDeprecation === true;
  try {
    if (!wasQuiet) internals.noDeprecation = true;
    return internals.binding(name);
  } catch {
    return undefined;
  } finally {
    if (!wasQuiet) delete internals.noDeprecation;
  }
}
