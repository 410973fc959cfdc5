import { dateFormat } from '../time';

/** What a layout can print. */
export interface Entry {
  readonly category: string;
  readonly level: string;
  readonly message: string;
  readonly time: number;
  /** Milliseconds since the first build started. */
  readonly elapsed: number;
}

export type Layout = (entry: Entry) => string;

export const SIMPLE_PATTERN = '%p - %m%n';

const NAMED_DATES: Record<string, string> = {
  ISO8601: 'yyyy-MM-dd HH:mm:ss,SSS',
  ABSOLUTE: 'HH:mm:ss,SSS',
  DATE: 'dd MMM yyyy HH:mm:ss,SSS',
};

function converter(letter: string, option: string | undefined, unsupported: (what: string) => void): Layout {
  switch (letter) {
    case 'c': {
      const parts = Number(option);
      return ({ category }) => (parts > 0 ? category.split('.').slice(-parts).join('.') : category);
    }
    case 'd': {
      const pattern = NAMED_DATES[(option || 'ISO8601').toUpperCase()] ?? option ?? '';
      const format = dateFormat(pattern, (unknown) => unsupported(`the date letter "${unknown}"`));
      return ({ time }) => format(time);
    }
    case 'm':
      return ({ message }) => message;
    case 'n':
      return () => '\n';
    case 'p':
      return ({ level }) => level;
    case 'r':
      return ({ elapsed }) => String(elapsed);
    case 't':
      return () => 'main';
    // Ant puts nothing into the diagnostic contexts.
    case 'x':
    case 'X':
      return () => '';
    default:
      unsupported(`the pattern letter "%${letter}"`);
      return () => '?';
  }
}

/** Compiles a conversion pattern of Log4j 1.2. log4js has its own, in which `%r` and `%d` mean other things. */
export function patternLayout(pattern: string, unsupported: (what: string) => void): Layout {
  const tokens = pattern.matchAll(/%%|%(-?)(\d*)(?:\.(\d+))?(?:([cCdX])(?:\{([^}]*)\})?|(.))|[^%]+|%/gs);
  const parts = [...tokens].map(([text, left, min, max, withOption, option, plain]): Layout => {
    const letter = withOption ?? plain;
    if (letter === undefined) return () => (text === '%%' ? '%' : text);
    const convert = converter(letter, option, unsupported);
    return (entry) => {
      const value = convert(entry);
      // Log4j cuts from the front.
      if (max !== undefined && value.length > Number(max)) return value.slice(value.length - Number(max));
      return left ? value.padEnd(Number(min)) : value.padStart(Number(min));
    };
  });
  return (entry) => parts.reduce((line, part) => line + part(entry), '');
}
