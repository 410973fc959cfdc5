import { didYouMean, messageOf, UsageError } from '../../events/errors';
import type { Properties } from '../../events/properties';
import { type LoggerContext, settingOr } from '../context';
import { dateFormat } from '../time';
import { DateRollingWriter, type FileOptions, FileWriter, SizeRollingWriter, type Writer } from './files';
import { type Layout, patternLayout, SIMPLE_PATTERN } from './layout';

export interface Appender {
  readonly writer: Writer;
  readonly layout: Layout;
  /** The key of its Threshold option. */
  readonly thresholdKey: string;
}

const KINDS = ['ConsoleAppender', 'FileAppender', 'RollingFileAppender', 'DailyRollingFileAppender'];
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
    // Spaces after the closing %n are strays; Log4j trims them too.
    return patternLayout(file.text(key) ?? '%m%n', (what) =>
      context.warn(`${file.describe(key)}: ${what} is not supported.`),
    );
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
  const fileOptions: FileOptions = { path, append: file.flag(options.key('Append'), true), warn: context.warn };
  if (kind === 'FileAppender') return new FileWriter(fileOptions);
  if (kind === 'RollingFileAppender') {
    const maxSize = settingOr(context, 10 * 1024 * 1024, (size) => file.size(options.key('MaxFileSize'), size));
    const backups = settingOr(context, 1, (one) =>
      file.number(options.key('MaxBackupIndex'), one, 'a whole number', Number.isInteger),
    );
    return new SizeRollingWriter(fileOptions, maxSize, backups);
  }
  const suffixAt = dateFormat(options.text('DatePattern') ?? "'.'yyyy-MM-dd", (letter) =>
    context.warn(`${file.describe(options.key('DatePattern'))}: the date letter "${letter}" is not supported.`),
  );
  return new DateRollingWriter(fileOptions, suffixAt);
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
