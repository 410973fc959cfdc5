import type { Output } from '../events/events';
import type { Priority } from '../events/priority';
import type { Properties } from '../events/properties';
import { type LoggerContext, settingOr } from './context';
import { DefaultLogger } from './default';
import type { Needs } from './needs';

export const needs: Needs = { writes: 'text', withoutColor: 'default', usesPriorities: true };

function readColor(properties: Properties, key: string, otherwise: string): string {
  const color = properties.text(key)?.replace(/\s+/g, '') ?? otherwise;
  if (/^\d{1,3}(?:;\d{1,3})*$/.test(color)) return color;
  throw properties.invalid(key, 'numbers for attribute;foreground;background, such as 2;31');
}

/** Colours each line by its priority, with Ant's codes. */
export class AnsiColorLogger extends DefaultLogger {
  private readonly colors: Record<Priority, string>;

  constructor(context: LoggerContext) {
    super();
    const given = context.properties;
    const file = given.path('ant.logger.defaults');
    const properties = file ? settingOr(context, given, () => context.overlay(file).with(given.entries)) : given;
    const color = (name: string, standard: string): string =>
      settingOr(context, standard, () => readColor(properties, `AnsiColorLogger.${name}_COLOR`, standard));
    this.colors = {
      error: color('ERROR', '2;31'),
      warn: color('WARNING', '2;35'),
      info: color('INFO', '2;36'),
      verbose: color('VERBOSE', '2;32'),
      debug: color('DEBUG', '2;34'),
    };
  }

  protected override printMessage(message: string, stream: Output, priority: Priority): void {
    super.printMessage(`\x1b[${this.colors[priority]}m${message}\x1b[m`, stream, priority);
  }
}
