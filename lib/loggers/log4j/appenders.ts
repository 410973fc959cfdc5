import { didYouMean, messageOf, UsageError } from '../../events/errors';
import { NOWHERE } from '../../events/events';
import type { Properties } from '../../events/properties';
import { type LoggerContext, settingOr } from '../context';
import { dateFormat, unknownDateLetter } from '../time';
import { DateRollingWriter, type FileOptions, FileWriter, SizeRollingWriter, type Writer } from './files';
import { type Layout, patternLayout, SIMPLE_PATTERN } from './layout';
import { isOn } from './switches';

export interface Appender {
  readonly writer: Writer;
  readonly layout: Layout;
  /** The key of its Threshold option. */
  readonly thresholdKey: string;
}

const KINDS = ['ConsoleAppender', 'FileAppender', 'RollingFileAppender', 'DailyRollingFileAppender'];
const DAILY = "'.'yyyy-MM-dd";
// These tune Log4j's buffering. Every line is written at once here, which meets them all.
const WITHOUT_EFFECT = /^(?:immediateflush|bufferedio|buffersize|follow)$/;

/** The options of one appender, by their names in any case. It knows which of them nobody asked for. */
class Options {
  private readonly keys = new Map<string, string>();
  private readonly asked = new Set<string>();

  constructor(
    readonly file: Properties,
    readonly prefix: string,
  ) {
    for (const key of file.entries.keys()) {
      if (key.startsWith(`${prefix}.`)) this.keys.set(key.slice(prefix.length + 1).toLowerCase(), key);
    }
  }

  key(name: string): string {
    this.asked.add(name.toLowerCase());
    return this.keys.get(name.toLowerCase()) ?? `${this.prefix}.${name}`;
  }

  text(name: string): string | undefined {
    return this.file.text(this.key(name));
  }

  unused(): string[] {
    return [...this.keys].filter(([name]) => !this.asked.has(name) && !WITHOUT_EFFECT.test(name)).map(([, key]) => key);
  }
}

const className = (value: string | undefined): string | undefined => value?.replace(/^org\.apache\.log4j\./, '');

function createLayout(options: Options, context: LoggerContext): Layout {
  const { file } = options;
  const kind = className(options.text('layout'));
  if (kind === 'PatternLayout' || kind === 'EnhancedPatternLayout') {
    const key = options.key('layout.ConversionPattern');
    const problems = new Set<string>();
    // Spaces after the closing %n are strays; Log4j trims them too.
    const layout = patternLayout(
      file.text(key) ?? '%m%n',
      (problem) => problems.add(problem),
      kind === 'EnhancedPatternLayout',
    );
    for (const problem of problems) context.warn(`${file.describe(key)}: ${problem}`);
    return layout;
  }
  if (kind !== 'SimpleLayout') {
    const problem = kind ? `the layout ${options.text('layout')} is not supported` : 'no layout is set';
    context.warn(
      `${file.describe(kind ? options.key('layout') : options.prefix)}: ${problem}, so SimpleLayout is used.`,
    );
  }
  return patternLayout(SIMPLE_PATTERN, () => {});
}

function createWriter(kind: string, options: Options, context: LoggerContext): Writer {
  const { file } = options;
  if (kind === 'ConsoleAppender') {
    const target = options.text('Target')?.toLowerCase() ?? 'system.out';
    if (!/^system\.(?:out|err)$/.test(target))
      context.warn(file.invalid(options.key('Target'), 'System.out or System.err').message);
    return target === 'system.err' ? context.err : context.out;
  }
  const path = file.path(options.key('File'));
  if (path === undefined) throw new UsageError('it has no File option');
  if (!context.mayWrite(path)) return NOWHERE;
  const fileOptions: FileOptions = { path, append: isOn(file, options.key('Append'), context), warn: context.warn };
  if (kind === 'FileAppender') return new FileWriter(fileOptions);
  if (kind === 'RollingFileAppender') {
    const maxSize = settingOr(context, 10 * 1024 * 1024, (size) => file.size(options.key('MaxFileSize'), size));
    const backups = settingOr(context, 1, (one) =>
      file.number(options.key('MaxBackupIndex'), one, 'a whole number', Number.isInteger),
    );
    return new SizeRollingWriter(fileOptions, maxSize, backups);
  }
  const pattern = options.text('DatePattern') ?? DAILY;
  const letter = unknownDateLetter(pattern);
  if (letter) {
    const key = file.describe(options.key('DatePattern'));
    context.warn(`${key}: "${letter}" is no date letter, so ${DAILY} is used. Put text in single quotes.`);
  }
  return new DateRollingWriter(fileOptions, dateFormat(letter ? DAILY : pattern));
}

/** Makes the appender of that name, or says why it cannot. */
export function createAppender(name: string, file: Properties, context: LoggerContext): Appender | undefined {
  const options = new Options(file, `log4j.appender.${name}`);
  const kind = className(file.text(options.prefix)) ?? '';
  try {
    if (!KINDS.includes(kind)) {
      const cure = didYouMean(kind, KINDS, `Use one of ${KINDS.join(', ')}.`);
      throw new UsageError(`${file.text(options.prefix)} is not supported. ${cure}`);
    }
    const layout = createLayout(options, context);
    const appender = { layout, writer: createWriter(kind, options, context), thresholdKey: options.key('Threshold') };
    if (!/^utf-?8$/i.test(options.text('Encoding') ?? 'UTF-8')) {
      context.warn(`${file.describe(options.key('Encoding'))} is not supported: the text is written in UTF-8.`);
    }
    for (const key of options.unused()) context.warn(`${file.describe(key)} is not supported, and has no effect.`);
    return appender;
  } catch (error) {
    context.warn(`The appender ${file.describe(options.prefix)} is left out: ${messageOf(error)}`);
    return undefined;
  }
}
