import { type Converter, CONVERTERS, type Entry, type Warn } from './converters';

/** Gives all that is written for an entry, its error included. */
export type Layout = (entry: Entry) => string;

export const SIMPLE_PATTERN = '%p - %m%n';

/** EnhancedPatternLayout's names, and what each stands for. */
const LONG_NAMES: Readonly<Record<string, string>> = {
  logger: 'c',
  date: 'd',
  message: 'm',
  level: 'p',
  relative: 'r',
  thread: 't',
  ndc: 'x',
  properties: 'X',
  throwable: 'throwable',
  class: 'C',
  file: 'F',
  line: 'L',
  method: 'M',
  sequenceNumber: 'sn',
  sn: 'sn',
};
/** Java's class, file, line and method of the call, and a counter that Log4j never advances. */
const WITHOUT_VALUE = ['C', 'F', 'L', 'l', 'M', 'sn'];

// No option holds an opening brace, so that a search for a missing closing one ends at the next option.
const TOKENS = new RegExp(
  `%%|%(-?)(\\d*)(?:\\.(\\d+))?(${Object.keys(LONG_NAMES).join('|')}|[^%])((?:\\{[^{}]*\\})*)|[^%]+|%`,
  'g',
);

interface Conversion {
  readonly name: string;
  readonly options: readonly string[];
  /** Text after it, which this layout does not take for a part of it. */
  readonly rest: string;
}

const optionsIn = (braces: string): string[] => (braces === '' ? [] : braces.slice(1, -1).split('}{'));

function enhanced(word: string, braces: string): Conversion {
  return { name: LONG_NAMES[word] ?? word, options: optionsIn(braces), rest: '' };
}

/** PatternLayout reads one letter and at most one option. The rest is printed, which is seldom what was meant. */
function plain(word: string, braces: string, warn: Warn): Conversion {
  const name = word.charAt(0);
  const own = word === name && 'cCdX'.includes(name) ? braces.slice(0, braces.indexOf('}') + 1) : '';
  const isCount = name !== 'c' || /^(?:\{\d*\})?$/.test(own);
  if (word !== name || !isCount || (name === 'd' && own !== braces)) {
    warn(`"%${word}${braces}" needs the layout org.apache.log4j.EnhancedPatternLayout.`);
  }
  return { name, options: isCount ? optionsIn(own) : [], rest: word.slice(1) + braces.slice(own.length) };
}

function withinWidths(convert: Converter, isLeft: boolean, min: number, max: number): Converter {
  return (entry) => {
    const value = convert(entry);
    // Log4j cuts from the front.
    if (value.length > max) return value.slice(value.length - max);
    return isLeft ? value.padEnd(min) : value.padStart(min);
  };
}

/** Compiles a conversion pattern of Log4j 1.2. log4js has its own, in which `%r` and `%d` mean other things. */
export function patternLayout(pattern: string, warn: Warn, isEnhanced = false): Layout {
  let placesError = false;
  const parts = [...pattern.matchAll(TOKENS)].flatMap(([text, left, min, max, word, braces = '']): Converter[] => {
    if (word === undefined) return [() => (text === '%%' ? '%' : text)];
    const { name, options, rest } = isEnhanced ? enhanced(word, braces) : plain(word, braces, warn);
    placesError ||= name === 'throwable';
    let convert = CONVERTERS[name]?.(options, warn);
    if (WITHOUT_VALUE.includes(name)) {
      warn(`"%${isEnhanced ? word : name}" is not supported, and prints "?".`);
      convert = () => '?';
    }
    if (convert) return [withinWidths(convert, left === '-', Number(min), Number(max ?? Infinity)), () => rest];
    warn(`"%${word}" is not supported, and is printed as it is. For a percent sign, write %%.`);
    return [() => text];
  });
  return (entry) => parts.reduce((line, part) => line + part(entry), '') + (placesError ? '' : entry.trace);
}
