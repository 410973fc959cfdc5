import { type AnyFunction, type Undo, undoAll } from '../../process/patch';
import type { Shared } from '../../session/shared';
import { loadedModules } from './loaded-modules';

const PART = 'the task to which some lines belong';

/** gulp 4's glob shares one directory read among all who ask, and would answer them all in the first one's scope. */
export function keepScopeInGlob({ state: { patches }, scopes }: Shared): Undo {
  const prototypes = loadedModules(/[\\/]glob[\\/]glob\.js$/).flatMap(
    ({ exports }) => (exports as { Glob?: { prototype: object } }).Glob?.prototype ?? [],
  );
  const keepScope = (prototype: object, method: string): Undo =>
    patches.patch(prototype, method, PART, (call) => {
      const scope = scopes.current;
      const callback = patches.wrap(call.args.at(-1) as AnyFunction, PART, (answer) =>
        scopes.run(scope, () => answer.run()),
      );
      return call.run([...call.args.slice(0, -1), callback]);
    });
  const methods = ['_readdir', '_readdirInGlobStar', '_stat'];
  return undoAll(prototypes.flatMap((prototype) => methods.map((method) => keepScope(prototype, method))));
}
