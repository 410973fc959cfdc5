import { patch, type Undo, undoAll } from '../../process/patch';
import { scope } from '../../build/scope';
import { loadedModules } from './loaded-modules';

/** gulp 4's glob shares one directory read among all who ask, and would answer them all in the first one's scope. */
export function keepScopeInGlob(): Undo {
  const prototypes = loadedModules(/[\\/]glob[\\/]glob\.js$/).flatMap(
    ({ exports }) => (exports as { Glob?: { prototype: object } }).Glob?.prototype ?? [],
  );
  return undoAll(
    prototypes.flatMap((prototype) =>
      ['_readdir', '_readdirInGlobStar', '_stat']
        .filter((method) => method in prototype)
        .map((method) =>
          patch(
            prototype,
            method,
            (original) =>
              function (...args: unknown[]) {
                const [store, callback] = [scope.getStore(), args.pop() as (...results: unknown[]) => unknown];
                return original.call(this, ...args, (...results: unknown[]) => scope.run(store, callback, ...results));
              },
          ),
        ),
    ),
  );
}
