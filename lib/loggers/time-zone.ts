import { Date } from '../system/clock';

export interface TimeZone {
  /** Minutes ahead of UTC. */
  offsetAt(time: number): number;
  nameAt(time: number, style: 'short' | 'long'): string;
}

type Style = 'short' | 'long' | 'longOffset';

/** Intl is slow to set up and to ask, so a format is made when needed, and its answer holds for that second. */
function namesOf(timeZone: string | undefined): (time: number, style: Style) => string {
  const known: Partial<Record<Style, { format: Intl.DateTimeFormat; second?: number; name?: string }>> = {};
  return (time, style) => {
    const last = (known[style] ??= { format: new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: style }) });
    const second = Math.floor(time / 1000);
    if (last.second !== second) {
      last.second = second;
      last.name = last.format.formatToParts(time).find(({ type }) => type === 'timeZoneName')?.value;
    }
    return last.name ?? '';
  };
}

/** Minutes, from `GMT`, `GMT+9`, `GMT-0330` or `GMT+05:30`. */
function parseOffset(id: string): number | undefined {
  const match = /^GMT(?:([+-])([01]?\d|2[0-3])(?::?([0-5]\d))?)?$/.exec(id);
  if (!match) return undefined;
  const [, sign, hours = 0, minutes = 0] = match;
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
}

export function formatOffset(minutes: number, separator: string): string {
  const [hours, rest] = [Math.floor(Math.abs(minutes) / 60), Math.abs(minutes) % 60];
  return `${minutes < 0 ? '-' : '+'}${String(hours).padStart(2, '0')}${separator}${String(rest).padStart(2, '0')}`;
}

export const LOCAL_ZONE: TimeZone = {
  offsetAt: (time) => -new Date(time).getTimezoneOffset(),
  nameAt: namesOf(undefined),
};

export const GMT: TimeZone = {
  offsetAt: () => 0,
  nameAt: (_time, style) => (style === 'long' ? 'Greenwich Mean Time' : 'GMT'),
};

/** The zone that Java knows by this name, if it knows one. */
export function findTimeZone(id: string): TimeZone | undefined {
  if (id === 'GMT') return GMT;
  const fixed = parseOffset(id);
  if (fixed !== undefined) return { offsetAt: () => fixed, nameAt: () => `GMT${formatOffset(fixed, ':')}` };
  // Only newer versions of Node take a bare offset, and Java takes none.
  if (!/^[A-Za-z]/.test(id)) return undefined;
  const nameAt = namesOf(id);
  try {
    nameAt(0, 'longOffset');
  } catch {
    return undefined;
  }
  return { offsetAt: (time) => parseOffset(nameAt(time, 'longOffset')) ?? 0, nameAt };
}
