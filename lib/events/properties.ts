import { resolve } from 'node:path';
import { UsageError } from './errors';

export interface Property {
  readonly value: string;
  /** Where it was set, for messages: a file, or `the command line`. */
  readonly source: string;
  /** The folder against which a relative path in the value resolves. */
  readonly baseDir: string;
  /** The value with slashes where its file had single backslashes, if it had any. */
  readonly asPath?: string;
}

const UNITS: Record<string, number> = { '': 1, K: 1024, M: 1024 ** 2, G: 1024 ** 3 };

/** Named settings that remember where they came from. The typed readers ignore stray spaces and treat empty as unset. */
export class Properties {
  readonly entries: ReadonlyMap<string, Property>;

  /** Of two entries with one key, the later wins. */
  constructor(
    private readonly baseDir: string,
    entries: Iterable<readonly [string, Property]> = [],
  ) {
    this.entries = new Map(entries);
  }

  with(stronger: Iterable<readonly [string, Property]>): Properties {
    return new Properties(this.baseDir, [...this.entries, ...stronger]);
  }

  toRecord(): Record<string, string> {
    return Object.fromEntries([...this.entries].map(([key, { value }]) => [key, value]));
  }

  exact(key: string): string | undefined {
    return this.entries.get(key)?.value;
  }

  text(key: string): string | undefined {
    return this.exact(key)?.trim() || undefined;
  }

  flag(key: string, otherwise: boolean): boolean {
    const value = this.text(key);
    return value === undefined ? otherwise : /^(?:on|true|yes)$/i.test(value);
  }

  path(key: string): string | undefined {
    const value = this.text(key);
    return value && resolve(this.entries.get(key)?.baseDir ?? this.baseDir, value);
  }

  /** The file that `key` names, or else `name` in the build's folder. */
  file(key: string, name: string): string {
    return this.path(key) ?? resolve(this.baseDir, name);
  }

  number(key: string, otherwise: number, expected: string, isValid: (value: number) => boolean): number {
    const value = this.text(key);
    if (value === undefined) return otherwise;
    if (!/^\d+(?:\.\d+)?$/.test(value) || !isValid(Number(value))) throw this.invalid(key, expected);
    return Number(value);
  }

  /** Bytes, from `5000`, `500KB` or `5 MB`. */
  size(key: string, otherwise: number): number {
    const value = this.text(key);
    if (value === undefined) return otherwise;
    const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)\s*([KMG]?)i?B?$/i.exec(value) ?? [];
    const bytes = Math.floor(Number(amount) * (UNITS[unit.toUpperCase()] ?? 1));
    if (!(bytes > 0)) throw this.invalid(key, 'a size such as 500KB or 5MB');
    return bytes;
  }

  /** `MailLogger.port (from /app/mail.properties)` */
  describe(key: string): string {
    const source = this.entries.get(key)?.source;
    return source === undefined ? key : `${key} (from ${source})`;
  }

  invalid(key: string, expected: string): UsageError {
    return new UsageError(`${this.describe(key)} is "${this.text(key)}", but must be ${expected}.`);
  }
}
