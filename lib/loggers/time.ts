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

function daysSinceNewYear(date: Date): number {
  return (Date.UTC(date.getFullYear(), date.getMonth(), date.getDate()) - Date.UTC(date.getFullYear(), 0, 1)) / 864e5;
}

/** Weeks start on Sunday, and the first is the one with 1 January in it. */
function weekOfYear(date: Date): number {
  const saturday = new Date(date.getFullYear(), date.getMonth(), date.getDate() + 6 - date.getDay());
  return Math.floor(daysSinceNewYear(saturday) / 7) + 1;
}

function offset(date: Date, separator: string, withMinutes = true): string {
  const minutes = Math.abs(date.getTimezoneOffset());
  const hours = `${date.getTimezoneOffset() > 0 ? '-' : '+'}${pad(Math.floor(minutes / 60), 2)}`;
  return withMinutes ? `${hours}${separator}${pad(minutes % 60, 2)}` : hours;
}

let zoneFormat: Intl.DateTimeFormat | undefined;

function zoneName(date: Date): string {
  zoneFormat ??= new Intl.DateTimeFormat('en-US', { timeZoneName: 'short' });
  return zoneFormat.formatToParts(date).find(({ type }) => type === 'timeZoneName')?.value ?? '';
}

const FIELDS: Record<string, (date: Date, width: number) => string> = {
  y: (date, width) => pad(width === 2 ? date.getFullYear() % 100 : date.getFullYear(), width),
  M: (date, width) => (width > 2 ? named(MONTHS[date.getMonth()], width) : pad(date.getMonth() + 1, width)),
  w: (date, width) => pad(weekOfYear(date), width),
  D: (date, width) => pad(daysSinceNewYear(date) + 1, width),
  d: (date, width) => pad(date.getDate(), width),
  E: (date, width) => named(DAYS[date.getDay()], width),
  u: (date, width) => pad(date.getDay() || 7, width),
  a: (date) => (date.getHours() < 12 ? 'AM' : 'PM'),
  H: (date, width) => pad(date.getHours(), width),
  k: (date, width) => pad(date.getHours() || 24, width),
  K: (date, width) => pad(date.getHours() % 12, width),
  h: (date, width) => pad(date.getHours() % 12 || 12, width),
  m: (date, width) => pad(date.getMinutes(), width),
  s: (date, width) => pad(date.getSeconds(), width),
  S: (date, width) => pad(date.getMilliseconds(), width),
  z: zoneName,
  Z: (date) => offset(date, ''),
  X: (date, width) => (date.getTimezoneOffset() === 0 ? 'Z' : offset(date, width > 2 ? ':' : '', width > 1)),
};

/** Compiles a pattern of Java's SimpleDateFormat, for US English and the local time zone. */
export function dateFormat(pattern: string, onUnknown?: (letter: string) => void): (time: number) => string {
  const parts = [...pattern.matchAll(/''|'((?:[^']|'')*)'?|([A-Za-z])\2*|[^A-Za-z']+/g)].map(
    ([text, quoted, letter]): ((date: Date) => string) => {
      const field = FIELDS[letter ?? ''];
      if (field) return (date) => field(date, text.length);
      if (letter) onUnknown?.(letter);
      const literal = (quoted ?? text).replaceAll("''", "'");
      return () => literal;
    },
  );
  return (time) => {
    const date = new Date(time);
    return parts.map((part) => part(date)).join('');
  };
}
