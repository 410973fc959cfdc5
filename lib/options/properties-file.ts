import { closeSync, openSync, readSync } from '../system/fs';
import { decodeText } from '../events/encoding';
import { codeOf, messageOf, UsageError } from '../events/errors';
import type { Properties, Property } from '../events/properties';
import { withSlashes } from './paths';

const LARGEST = 1024 * 1024;
// The closing brace is optional, so that a value full of unclosed references is read once, and not once for each.
const REFERENCE = /\$\$|\$\{([^}]*)(\}?)/g;

/** Reads one byte more than is allowed, and no further, as a device or a pipe tells no size. */
function readBounded(path: string): Buffer {
  const buffer = Buffer.allocUnsafe(LARGEST + 1);
  const fd = openSync(path, 'r');
  try {
    let length = 0;
    for (let read; (read = readSync(fd, buffer, length, buffer.length - length, null)) > 0;) length += read;
    return buffer.subarray(0, length);
  } finally {
    closeSync(fd);
  }
}

/** The one reader of .properties files. Values come as written; see `expand`. */
export function readPropertiesFile(path: string, baseDir: string): Map<string, Property> {
  let bytes: Buffer;
  try {
    bytes = readBounded(path);
  } catch (error) {
    const cause = codeOf(error) === 'ENOENT' ? 'there is no such file' : messageOf(error);
    throw new UsageError(`Cannot read the properties file ${path}: ${cause}.`);
  }
  if (bytes.length > LARGEST)
    throw new UsageError(`The properties file ${path} is larger than 1 MB. Is it the right file?`);
  const text = decodeText(bytes).replace(/\r\n?/g, '\n');
  if (text.includes('\0')) throw new UsageError(`The properties file ${path} is not text. Save it as UTF-8.`);

  const { Pair, parse, parseLines } = require('dot-properties') as typeof import('dot-properties');
  const pairs = parseLines(text, true).filter((line) => line instanceof Pair);
  return new Map(
    pairs.map(({ key, value, range }) => {
      const slashed = withSlashes(text.slice(range?.[2], range?.[3]));
      return [key, { value, source: path, baseDir, asPath: slashed && (parse(`key=${slashed}`).key as string) }];
    }),
  );
}

export interface Expansion {
  /** Where `${name}` is looked up. It holds the file's own entries too. */
  readonly scope: Properties;
  /** The entries that came from files, and whose values are therefore expanded. */
  readonly fromFiles: ReadonlySet<Property>;
  /** What Java and Ant define by themselves. */
  readonly builtIn: Readonly<Record<string, string>>;
  /** Log4j's rules: there is no `$$`, and this gives the value of a name that nothing defines. Ant leaves that as written. */
  readonly onUnknown?: (name: string, usedIn: string) => string;
}

/** Spaces at the end of a line in a file are strays, and would end up in the middle of another value. */
function withoutStrays(value: string): string {
  let end = value.length;
  while (value[end - 1] === ' ' || value[end - 1] === '\t') end--;
  return value.slice(0, end);
}

/** Returns what gives a property's text with its references filled in. */
function expander(
  { scope, fromFiles, builtIn, onUnknown }: Expansion,
  textOf: (property: Property) => string,
): (key: string, property: Property) => string {
  const done = new Map<Property, string>();
  const trail = new Map<Property, string>();

  return function valueOf(key: string, property: Property): string {
    const known = fromFiles.has(property) ? done.get(property) : textOf(property);
    if (known !== undefined) return known;
    const where = `${key} (from ${property.source})`;
    if (trail.has(property)) throw new UsageError(`${where} is circular: ${[...trail.values(), key].join(' → ')}.`);
    if (trail.size > 500) throw new UsageError(`${where} is reached through more than 500 other properties.`);
    trail.set(property, key);
    let length = 0;
    const value = textOf(property).replace(REFERENCE, (written, name: string | undefined, closing: string) => {
      if (name === undefined) return onUnknown ? written : '$';
      if (!closing) return onUnknown ? written : written.replaceAll('$$', '$');
      const other = scope.entries.get(name);
      const outside = name.startsWith('env.')
        ? process.env[name.slice(4)]
        : Object.hasOwn(builtIn, name)
          ? builtIn[name]
          : undefined;
      const inner = other && (fromFiles.has(other) ? withoutStrays(valueOf(name, other)) : textOf(other));
      const found = inner ?? outside ?? onUnknown?.(name, where) ?? written;
      if ((length += found.length) > LARGEST) throw new UsageError(`${where} expands to more than 1 MB.`);
      return found;
    });
    trail.delete(property);
    done.set(property, value);
    return value;
  };
}

/** The entries with `${other.property}` and `${env.NAME}` filled in. */
export function expand(entries: ReadonlyMap<string, Property>, expansion: Expansion): Map<string, Property> {
  const valueOf = expander(expansion, ({ value }) => value);
  // A path may get its backslashes from another property. Unknown names have been reported by then.
  const pathOf = expander(
    { ...expansion, onUnknown: expansion.onUnknown && (() => '') },
    (each) => each.asPath ?? each.value,
  );
  return new Map(
    [...entries].map(([key, property]) => {
      const [value, asPath] = [valueOf(key, property), pathOf(key, property)];
      return [key, { ...property, value, asPath: asPath === value ? undefined : asPath }];
    }),
  );
}
