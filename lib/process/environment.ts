// Hears when code reaches for process.env. It gets the real object: a Proxy could not be sent to a worker.
import { EnvironmentSecrets, type Variables } from '../secrets/environment';
import { patch, type Undo, undoAll } from './patch';

let watching: { secrets: EnvironmentSecrets; undo: Undo } | undefined;

const plain = (value: unknown): PropertyDescriptor => ({ value, writable: true, enumerable: true, configurable: true });

function watch(): NonNullable<typeof watching> {
  const before = Object.getOwnPropertyDescriptor(process, 'env');
  let variables: Variables = process.env;
  let isLooking = false;
  const secrets = new EnvironmentSecrets(() => {
    // Not `variables`: a test may have defined the property anew.
    isLooking = true;
    const current = process.env;
    isLooking = false;
    return current;
  });
  if (!before?.configurable || !before.writable) return { secrets, undo() {} };

  function get(): Variables {
    if (!isLooking) secrets.beforeUse();
    return variables;
  }
  function set(this: object, value: Variables): void {
    if (this !== process) return void Object.defineProperty(this, 'env', plain(value));
    secrets.beforeUse();
    variables = value;
  }
  Object.defineProperty(process, 'env', { get, set });
  const steps: Undo[] = [
    () => {
      if (Object.getOwnPropertyDescriptor(process, 'env')?.get === get)
        Object.defineProperty(process, 'env', plain(variables));
    },
  ];
  if ('loadEnvFile' in process) {
    steps.push(
      patch(process, 'loadEnvFile', (original) => (...args: unknown[]) => {
        secrets.touch();
        return original(...args);
      }),
    );
  }
  return { secrets, undo: undoAll(steps) };
}

/** This process's environment, for `new Secrets`. The first call starts to watch it. */
export function watchedEnvironment(): EnvironmentSecrets {
  return (watching ??= watch()).secrets;
}

/** Makes process.env a plain property again. Secrets are still found, but for those that come and go between two lines. */
export function unwatchEnvironment(): void {
  watching?.undo();
  watching = undefined;
}
