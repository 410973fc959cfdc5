// Our code runs inside the build's own calls. All of it gets there through `wrap`, so that a fault costs only log.
import { messageOf } from '../events/errors';

export type Undo = () => void;

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- stands for the signature of whatever is patched
export type AnyFunction = (this: any, ...args: any[]) => any;

/** One call of a patched function. */
export class Call<Args extends unknown[] = unknown[], Self = unknown> {
  private outcome?: { readonly result?: unknown; readonly thrown?: unknown };

  constructor(
    private readonly original: AnyFunction,
    readonly self: Self,
    readonly args: Args,
  ) {}

  /** Calls the original, unless that has been done. */
  run<Result = unknown>(args: readonly unknown[] = this.args): Result {
    return this.instead(() => Reflect.apply(this.original, this.self, args) as Result);
  }

  /** Does the original's work in another way. What `action` returns or throws is then the call's own. */
  instead<Result>(action: () => Result): Result {
    if (!this.outcome) {
      this.outcome = {};
      try {
        this.outcome = { result: action() };
      } catch (thrown) {
        this.outcome = { thrown };
      }
    }
    if ('thrown' in this.outcome) throw this.outcome.thrown;
    return this.outcome.result as Result;
  }

  hasThrown(error: unknown): boolean {
    return this.outcome !== undefined && 'thrown' in this.outcome && Object.is(this.outcome.thrown, error);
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
  ): AnyFunction {
    const report = (error: unknown): void => this.report(part, error);
    return function (this: Self, ...args: Args) {
      const call = new Call(original, this, args);
      try {
        return around(call);
      } catch (error) {
        if (!call.hasThrown(error)) report(error);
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
    let isUndone = false;
    const patched = this.wrap<Args, Self>(original as AnyFunction, part, (call) =>
      isUndone ? call.run() : around(call),
    );
    // `util.promisify` looks for one of these.
    for (const symbol of Object.getOwnPropertySymbols(original))
      Reflect.set(patched, symbol, Reflect.get(original, symbol));
    if (!Reflect.set(object, key, patched)) return doNothing;
    return () => {
      isUndone = true;
      if (Reflect.get(object, key) !== patched) return;
      if (wasOwn) Reflect.set(object, key, original);
      else Reflect.deleteProperty(object, key);
    };
  }

  /** Tells the user, once for each part. */
  report(part: string, error: unknown): void {
    if (this.failedParts.has(part)) return;
    this.failedParts.add(part);
    try {
      this.warn(`The log may lack ${part}, after a fault in this package: ${messageOf(error)}. The build goes on.`);
    } catch {
      // The fault may lie in the printing.
    }
  }
}

function doNothing(): void {}

export function undoAll(steps: readonly Undo[]): Undo {
  return () => steps.toReversed().forEach((undo) => undo());
}
