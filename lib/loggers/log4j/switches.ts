import type { Properties } from '../../events/properties';
import type { LoggerContext } from '../context';

/** A switch that is on by default. Log4j, unlike Ant, turns it off only for `false`, so no slip erases a log. */
export function isOn(file: Properties, key: string, context: LoggerContext): boolean {
  const value = file.text(key) ?? 'true';
  if (!/^(?:true|false)$/i.test(value)) {
    const cure = /[#!]/.test(value) ? ' Give a comment a line of its own.' : '';
    context.warn(`${file.invalid(key, 'true or false').message} It counts as true.${cure}`);
  }
  return value.toLowerCase() !== 'false';
}
