// Our code runs inside the build's own calls. All of it gets there through `wrap`, so that a fault costs only log.
import { messageOf } from '../events/errors';

export type Undo = () => void;

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- stands for the signature of whatever is patched
export type AnyFunction = (this: any, ...args: any[]) => any;

const NO_ARGUMENTS: readonly unknown[] = [];
const FOR_GOOD = { isUndone: false };

/** One call of a patched function. */
export class Call<Args extends unknown[] = unknown[], Self = unknown> {
  private state: 'due' | 'returned' | 'threw' = 'due';
  private outcome: unknown;

  constructor(
    private readonly original: AnyFunction,
    readonly self: Self,
    readonly args: Args,
  ) {}

  /** Calls the original, unless that has been done. With no further frame: V8 keeps only ten for the user's error. */
  run<Result = unknown>(args: readonly unknown[] = this.args, original = this.original): Result {
    if (this.state === 'due') {
      this.state = 'returned';
      try {
        this.outcome = Reflect.apply(original, this.self, args);
      } catch (thrown) {
        this.state = 'threw';
        this.outcome = thrown;
      }
    }
    if (this.state === 'threw') throw this.outcome;
    return this.outcome as Result;
  }

  /** Does the original's work in another way. What `action` returns or throws is then the call's own. */
  instead<Result>(action: () => Result): Result {
    return this.run(NO_ARGUMENTS, action);
  }

  hasThrown(error: unknown): boolean {
    return this.state === 'threw' && Object.is(this.outcome, error);
  }
}

export type Around<Args extends unknown[], Self> = (call: Call<Args, Self>) => unknown;

/** Each method takes the `part` of the log that depends on it, worded to follow "The log may lack". */
export class Patches {
  private readonly failedParts = new Set<string>();

  constructor(private readonly warn: (text: string) => void) {}

  /** If `around` throws, the original still runs exactly once, and the caller gets its result or its error. */
  wrap<Args extends unknown[] = unknown[], Self = unknown>(
    original: AnyFunction,
    part: string,
    around: Around<Args, Self>,
    status = FOR_GOOD,
  ): AnyFunction {
    const { report } = this;
    return function (this: Self, ...args: Args) {
      const call = new Call(original, this, args);
      try {
        return status.isUndone ? call.run() : around(call);
      } catch (error) {
        if (!call.hasThrown(error)) report(part, error);
        return call.run();
      }
    };
  }

  /** For a listener or a callback of ours. */
  guard<Args extends unknown[]>(part: string, listener: (...args: Args) => unknown): (...args: Args) => void {
    return this.wrap<Args>(doNothing, part, ({ args }) => void listener(...args));
  }

  /** Replaces a method. If somebody patches it again in the meantime, undoing leaves theirs and disables ours. */
  patch<Args extends unknown[] = unknown[], Self = unknown>(
    object: object,
    key: string,
    part: string,
    around: Around<Args, Self>,
  ): Undo {
    const wasOwn = Object.hasOwn(object, key);
    const original: unknown = Reflect.get(object, key);
    if (typeof original !== 'function') return doNothing;
    const status = { isUndone: false };
    const patched = this.wrap<Args, Self>(original as AnyFunction, part, around, status);
    // `util.promisify` looks for one of these.
    for (const symbol of Object.getOwnPropertySymbols(original))
      Reflect.defineProperty(patched, symbol, Object.getOwnPropertyDescriptor(original, symbol) ?? {});
    if (!Reflect.set(object, key, patched)) return doNothing;
    return () => {
      status.isUndone = true;
      if (Reflect.get(object, key) !== patched) return;
      if (wasOwn) Reflect.set(object, key, original);
      else Reflect.deleteProperty(object, key);
    };
  }

  /** Tells the user, once for each part. */
  readonly report = (part: string, error: unknown): void => {
    if (this.failedParts.has(part)) return;
    this.failedParts.add(part);
    try {
      this.warn(`The log may lack ${part}, after a fault in this package: ${messageOf(error)}. The build goes on.`);
    } catch {
      // The fault may lie in the printing.
    }
  };
}

function doNothing(): void {}

export function undoAll(steps: readonly Undo[]): Undo {
  return () => steps.toReversed().forEach((undo) => undo());
}
