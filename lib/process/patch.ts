import { adopt } from './mocks';

export type Undo = () => void;

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- stands for the signature of whatever is patched
export type AnyFunction = (this: any, ...args: any[]) => any;

/** Replaces a method. If somebody patches it again in the meantime, undoing leaves theirs and disables ours. */
export function patch(object: object, key: string, replace: (original: AnyFunction) => AnyFunction): Undo {
  const methods = object as Record<string, AnyFunction>;
  const wasOwn = Object.hasOwn(object, key);
  const original = methods[key] as AnyFunction;
  let current = replace(original);
  const patched: AnyFunction = function (...args) {
    return current.apply(this, args);
  };
  // `util.promisify` looks for one of these.
  for (const symbol of Object.getOwnPropertySymbols(Object(original)))
    Reflect.set(patched, symbol, Reflect.get(original, symbol));
  methods[key] = patched;
  adopt(object, key, original);
  return () => {
    current = original;
    if (methods[key] !== patched) return;
    if (wasOwn) methods[key] = original;
    else delete methods[key];
    adopt(object, key, patched);
  };
}

export function undoAll(steps: readonly Undo[]): Undo {
  return () => steps.toReversed().forEach((undo) => undo());
}
