import { dateFormat, unknownDateLetter } from '../time';
import { findTimeZone, GMT, LOCAL_ZONE } from '../time-zone';

/** What a layout can print. */
export interface Entry {
  readonly category: string;
  readonly level: string;
  readonly message: string;
  readonly time: number;
  /** Milliseconds since the first build started. */
  readonly elapsed: number;
  /** The error, with its line end; empty if there is none. */
  readonly trace: string;
}

export type Converter = (entry: Entry) => string;
export type Warn = (problem: string) => void;

const ISO8601 = 'yyyy-MM-dd HH:mm:ss,SSS';
const NAMED_DATES: Record<string, string> = { ISO8601, ABSOLUTE: 'HH:mm:ss,SSS', DATE: 'dd MMM yyyy HH:mm:ss,SSS' };

function date([option, zoneId]: readonly string[], warn: Warn): Converter {
  const pattern = option ? (NAMED_DATES[option.toUpperCase()] ?? option) : ISO8601;
  const letter = unknownDateLetter(pattern);
  if (letter) warn(`"${letter}" is no date letter, so ISO8601 is used. Put text in single quotes.`);
  const zone = zoneId === undefined ? LOCAL_ZONE : findTimeZone(zoneId);
  if (!zone) warn(`"${zoneId}" is no time zone, so GMT is used. Write one such as GMT+9 or Asia/Tokyo.`);
  const format = dateFormat(letter ? ISO8601 : pattern, zone ?? GMT);
  return ({ time }) => format(time);
}

/** `2` keeps the last two parts of the name and `-2` drops the first two. `1.` or `1~.2~` shorten all but the last. */
function category([written = '']: readonly string[]): Converter {
  const option = written.trim();
  if (/^(?:-?\d+)?$/.test(option)) {
    const amount = Number(option);
    if (amount === 0) return (entry) => entry.category;
    return (entry) => entry.category.split('.').slice(-amount).join('.') || entry.category;
  }
  const rules = option
    .replace(/\.$/, '')
    .split('.')
    .map((rule) => {
      const [, length = '', mark = ''] = /^([\d*]?)(.?)/s.exec(rule) ?? [];
      const kept = length === '*' ? Infinity : Number(length);
      return (part: string) => (part.length > kept ? part.slice(0, kept) + mark : part);
    });
  return (entry) =>
    entry.category
      .split('.')
      .map((part, index, parts) => (index === parts.length - 1 ? part : (rules[index] ?? rules.at(-1))?.(part)))
      .join('.');
}

/** The option is a number of lines to keep, or if negative to drop from the end. */
function throwable([option = '']: readonly string[]): Converter {
  const end = option === 'none' ? 0 : option === 'short' ? 1 : /^-?\d+$/.test(option) ? Number(option) : undefined;
  return ({ trace }) =>
    trace &&
    trace
      .split(/(?<=\n)/)
      .slice(0, end)
      .join('');
}

type Factory = (options: readonly string[], warn: Warn) => Converter;

const always =
  (converter: Converter): Factory =>
  () =>
    converter;

/** By letter, or by name where there is no letter. */
export const CONVERTERS: Readonly<Record<string, Factory>> = {
  c: category,
  d: date,
  m: always(({ message }) => message),
  n: always(() => '\n'),
  p: always(({ level }) => level),
  r: always(({ elapsed }) => String(elapsed)),
  t: always(() => 'main'),
  // Ant puts nothing into the diagnostic contexts.
  x: always(() => ''),
  X:
    ([key]) =>
    () =>
      key === undefined ? '{}' : '',
  throwable,
};
