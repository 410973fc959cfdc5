import { type BuildListener, type BuildLogger, EVENT_NAMES } from '../events/events';
import { isPriority, PRIORITIES, type Priority } from '../events/priority';
import { didYouMean } from '../events/errors';

/** What `configure` and `attach` take. `GULP_ANT_ARGS` and the command line override it. */
export interface Options {
  /** The one logger: a name, a module's path or package, an object, or a class. */
  logger?: string | BuildLogger | (new () => BuildLogger);
  /** More listeners, given as the logger is. They add to those that are named elsewhere. */
  listeners?: readonly (string | BuildListener | (new () => BuildListener))[];
  /** The logger writes to this file, and not to the console. */
  logFile?: string;
  /** The least severe priority that the logger shows. `quiet` is `warn`. */
  level?: Priority | 'quiet';
  /** Leaves out the `[task]` labels. */
  emacs?: boolean;
  /** Prints each task's lines together. */
  grouped?: boolean;
  properties?: Readonly<Record<string, string | number | boolean | undefined>>;
  /** Values to mask in mail and report files, beside those that are found in the environment. */
  secrets?: readonly (string | RegExp | undefined)[];
  /** `false` lets child processes write to the terminal themselves. Their output is then in no log. */
  captureChildren?: boolean;
  /** `false` leaves the command line to a gulpfile that has flags such as `--debug` of its own. */
  flags?: boolean;
}

export function isListener(value: unknown): value is BuildLogger {
  const methods = value as Record<string, unknown> | null;
  return typeof value === 'object' && EVENT_NAMES.some((name) => typeof methods?.[name] === 'function');
}

const isChoice = (value: unknown): boolean =>
  typeof value === 'string' || typeof value === 'function' || isListener(value);
const isSecret = (value: unknown): boolean =>
  value === undefined || typeof value === 'string' || value instanceof RegExp;
const isBoolean = (value: unknown): boolean => typeof value === 'boolean';
const CHOICE = 'a name, a class, or an object with a method such as messageLogged';

const RULES: Record<keyof Options, [isValid: (value: unknown) => boolean, expected: string]> = {
  logger: [isChoice, CHOICE],
  listeners: [(value) => Array.isArray(value) && value.every(isChoice), `an array, each item ${CHOICE}`],
  logFile: [(value) => typeof value === 'string' && value !== '', 'a path'],
  level: [(value) => value === 'quiet' || isPriority(value), `one of ${PRIORITIES.join(', ')}`],
  emacs: [isBoolean, 'true or false'],
  grouped: [isBoolean, 'true or false'],
  properties: [(value) => typeof value === 'object' && value !== null && !Array.isArray(value), 'an object'],
  secrets: [(value) => Array.isArray(value) && value.every(isSecret), 'an array of strings and regular expressions'],
  captureChildren: [isBoolean, 'true or false'],
  flags: [isBoolean, 'true or false'],
};

export function refuse(message: string): never {
  const PluginError = require('plugin-error') as typeof import('plugin-error');
  throw new PluginError('gulp-ant-loggers', message);
}

/** Checks `added`, and lays it over `earlier`. Listeners, properties and secrets add up. */
export function mergeOptions(earlier: Options, added: Options): Options {
  if (typeof added !== 'object' || added === null)
    refuse("The options must be an object, such as { logger: 'color' }.");
  const given = Object.entries(added).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    const names = Object.keys(RULES);
    if (!names.includes(name))
      refuse(`Unknown option "${name}". ${didYouMean(name, names, `The options are ${names.join(', ')}.`)}`);
    const [isValid, expected] = RULES[name as keyof Options];
    if (!isValid(value))
      refuse(
        `The option "${name}" must be ${expected}${typeof value === 'string' && name === 'level' ? `, not "${value}"` : ''}.`,
      );
  }
  return {
    ...earlier,
    ...Object.fromEntries(given),
    listeners: [...(earlier.listeners ?? []), ...(added.listeners ?? [])],
    properties: { ...earlier.properties, ...added.properties },
    secrets: [...(earlier.secrets ?? []), ...(added.secrets ?? [])],
  };
}
