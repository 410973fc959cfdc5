import { Date } from '../system/clock';
import { formatOffset, LOCAL_ZONE, type TimeZone } from './time-zone';

/** As Ant words it: `1 minute 5 seconds`. */
export function formatElapsed(milliseconds: number): string {
  const total = Math.max(0, Math.floor(milliseconds / 1000));
  const [minutes, seconds] = [Math.floor(total / 60), total % 60];
  const minutesPart = minutes === 0 ? '' : `${minutes} minute${minutes === 1 ? '' : 's'} `;
  return `${minutesPart}${seconds} second${seconds === 1 ? '' : 's'}`;
}

/** Finer than Ant's, for reports that compare tasks: `40 ms`, `1.25 s`, `2 min 5 s`. */
export function formatDuration(milliseconds: number): string {
  if (milliseconds < 1000) return `${Math.max(0, milliseconds)} ms`;
  if (milliseconds < 60_000) return `${(milliseconds / 1000).toFixed(2)} s`;
  return `${Math.floor(milliseconds / 60_000)} min ${Math.floor(milliseconds / 1000) % 60} s`;
}

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const DAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

const pad = (value: number, width: number): string => String(value).padStart(width, '0');
const named = (name: string | undefined, width: number): string => name?.slice(0, width > 3 ? undefined : 3) ?? '';

const DAY = 864e5;

function dayOfYear(date: Date): number {
  return Math.floor((date.getTime() - Date.UTC(date.getUTCFullYear(), 0, 1)) / DAY) + 1;
}

/** Weeks start on Sunday, and the first is the one with 1 January in it. So a week is in the year of its Saturday. */
const saturdayOf = (date: Date): Date => new Date(date.getTime() + (6 - date.getUTCDay()) * DAY);

/** `date` is the zone's wall clock, read as UTC. */
type Field = (date: Date, width: number, zone: TimeZone, time: number) => string;

const year = (date: Date, width: number): string => pad(date.getUTCFullYear() % (width === 2 ? 100 : Infinity), width);
const month: Field = (date, width) =>
  width > 2 ? named(MONTHS[date.getUTCMonth()], width) : pad(date.getUTCMonth() + 1, width);

const FIELDS: Record<string, Field> = {
  G: () => 'AD',
  y: year,
  Y: (date, width) => year(saturdayOf(date), width),
  M: month,
  L: month,
  w: (date, width) => pad(Math.ceil(dayOfYear(saturdayOf(date)) / 7), width),
  W: (date, width) => pad(Math.ceil((date.getUTCDate() + 6 - date.getUTCDay()) / 7), width),
  D: (date, width) => pad(dayOfYear(date), width),
  d: (date, width) => pad(date.getUTCDate(), width),
  F: (date, width) => pad(Math.ceil(date.getUTCDate() / 7), width),
  E: (date, width) => named(DAYS[date.getUTCDay()], width),
  u: (date, width) => pad(date.getUTCDay() || 7, width),
  a: (date) => (date.getUTCHours() < 12 ? 'AM' : 'PM'),
  H: (date, width) => pad(date.getUTCHours(), width),
  k: (date, width) => pad(date.getUTCHours() || 24, width),
  K: (date, width) => pad(date.getUTCHours() % 12, width),
  h: (date, width) => pad(date.getUTCHours() % 12 || 12, width),
  m: (date, width) => pad(date.getUTCMinutes(), width),
  s: (date, width) => pad(date.getUTCSeconds(), width),
  S: (date, width) => pad(date.getUTCMilliseconds(), width),
  z: (_date, width, zone, time) => zone.nameAt(time, width > 3 ? 'long' : 'short'),
  Z: (_date, _width, zone, time) => formatOffset(zone.offsetAt(time), ''),
  X: (_date, width, zone, time) => {
    const minutes = zone.offsetAt(time);
    return minutes === 0 ? 'Z' : formatOffset(minutes, width > 2 ? ':' : '').slice(0, width > 1 ? undefined : 3);
  },
};

const DATE_TOKENS = /''|'((?:[^']|'')*)'?|([A-Za-z])\2*|[^A-Za-z']+/g;

/** The first letter of a date pattern that Java would refuse. */
export function unknownDateLetter(pattern: string): string | undefined {
  return [...pattern.matchAll(DATE_TOKENS)].map(([, , letter]) => letter).find((letter) => letter && !FIELDS[letter]);
}

/** Compiles a pattern of Java's SimpleDateFormat, for US English. */
export function dateFormat(pattern: string, zone = LOCAL_ZONE): (time: number) => string {
  const parts = [...pattern.matchAll(DATE_TOKENS)].map(
    ([text, quoted, letter]): ((date: Date, time: number) => string) => {
      const field = FIELDS[letter ?? ''];
      if (field) return (date, time) => field(date, text.length, zone, time);
      const literal = (quoted ?? text).replaceAll("''", "'");
      return () => literal;
    },
  );
  return (time) => {
    const date = new Date(time + zone.offsetAt(time) * 60_000);
    return parts.map((part) => part(date, time)).join('');
  };
}
