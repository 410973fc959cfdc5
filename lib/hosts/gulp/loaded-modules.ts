/** The loaded CommonJS modules whose paths match. */
export function loadedModules(path: RegExp): NodeJS.Module[] {
  return Object.keys(require.cache)
    .filter((each) => path.test(each))
    .flatMap((each) => require.cache[each] ?? []);
}
