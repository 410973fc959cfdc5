import { closeSync, openSync, readSync } from 'node:fs';
import { decodeText } from '../events/encoding';
import { codeOf, messageOf, UsageError } from '../events/errors';
import type { Properties, Property } from '../events/properties';

const LARGEST = 1024 * 1024;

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

  const { parseLines } = require('dot-properties') as typeof import('dot-properties');
  const pairs = parseLines(text).filter((line) => Array.isArray(line));
  return new Map(pairs.map(([key = '', value = '']) => [key, { value, source: path, baseDir }]));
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

/** The entries with `${other.property}` and `${env.NAME}` filled in. */
export function expand(entries: ReadonlyMap<string, Property>, expansion: Expansion): Map<string, Property> {
  const { scope, fromFiles, builtIn, onUnknown } = expansion;
  const done = new Map<Property, string>();
  const trail = new Map<Property, string>();

  function valueOf(key: string, property: Property): string {
    const known = fromFiles.has(property) ? done.get(property) : property.value;
    if (known !== undefined) return known;
    const where = `${key} (from ${property.source})`;
    if (trail.has(property)) throw new UsageError(`${where} is circular: ${[...trail.values(), key].join(' → ')}.`);
    if (trail.size > 500) throw new UsageError(`${where} is reached through more than 500 other properties.`);
    trail.set(property, key);
    let length = 0;
    const value = property.value.replace(/\$\$|\$\{([^}]*)\}/g, (written, name: string | undefined) => {
      if (name === undefined) return onUnknown ? written : '$';
      const other = scope.entries.get(name);
      const outside = name.startsWith('env.')
        ? process.env[name.slice(4)]
        : Object.hasOwn(builtIn, name)
          ? builtIn[name]
          : undefined;
      // Spaces at the end of a line in a file are strays, and would end up in the middle of this value.
      const inner = other && (fromFiles.has(other) ? valueOf(name, other).replace(/[ \t]+$/, '') : other.value);
      const found = inner ?? outside ?? onUnknown?.(name, where) ?? written;
      if ((length += found.length) > LARGEST) throw new UsageError(`${where} expands to more than 1 MB.`);
      return found;
    });
    trail.delete(property);
    done.set(property, value);
    return value;
  }

  return new Map([...entries].map(([key, property]) => [key, { ...property, value: valueOf(key, property) }]));
}
