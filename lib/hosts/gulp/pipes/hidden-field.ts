export interface HiddenField<Value> {
  get(object: object): Value | undefined;
  set(object: object, value: Value): void;
}

/** A subclass adds its private fields to whatever this constructor returns. */
class Existing {
  constructor(object: object) {
    return object;
  }
}

/** Does a WeakMap's work for objects that come by the million and soon go, where a WeakMap is several times as slow. */
export function hiddenField<Value>(): HiddenField<Value> {
  return class Holder extends Existing {
    #value?: Value;

    static get(object: object): Value | undefined {
      return #value in object ? object.#value : undefined;
    }

    static set(object: object, value: Value): void {
      if (#value in object) object.#value = value;
      else if (Object.isExtensible(object)) new Holder(object).#value = value;
    }
  };
}
