import { didYouMean } from '../../events/errors';
import type { Properties } from '../../events/properties';
import type { LoggerContext } from '../context';
import { type Appender, createAppender } from './appenders';
import { isOn } from './switches';

const LEVELS = ['ALL', 'TRACE', 'DEBUG', 'INFO', 'WARN', 'ERROR', 'FATAL', 'OFF'];
const ROOT = '';
const TOP_KEYS = ['log4j.rootLogger', 'log4j.rootCategory', 'log4j.threshold', 'log4j.debug', 'log4j.reset'];

/** A log4j.properties with inheritance worked out: each category has its level and all of its appenders. */
export interface Configuration {
  readonly appenders: Map<string, Appender & { readonly threshold: string }>;
  /** The root has the empty name. */
  readonly categories: Map<string, { readonly level: string; readonly appenders: string[] }>;
}

interface Declared {
  level?: string;
  appenders: string[];
  isAdditive: boolean;
}

function* withAncestors(name: string): Generator<string> {
  for (let end = name.length; end > 0; end = name.lastIndexOf('.', end - 1)) yield name.slice(0, end);
  yield ROOT;
}

export function readConfiguration(file: Properties, context: LoggerContext): Configuration {
  const appenders: Configuration['appenders'] = new Map();
  const tried = new Set<string>();
  const declared = new Map<string, Declared>();

  function readLevel(key: string, value = file.text(key)): string | undefined {
    const level = value?.toUpperCase();
    if (!level || level === 'INHERITED' || level === 'NULL') return undefined;
    if (LEVELS.includes(level)) return level;
    const cure = didYouMean(level, LEVELS, `The levels are ${LEVELS.join(', ')}.`);
    context.warn(`${file.describe(key)} has the unknown level "${value}", so DEBUG is used. ${cure}`);
    return 'DEBUG';
  }

  function isUsable(name: string, usedBy: string): boolean {
    if (tried.has(name)) return appenders.has(name);
    tried.add(name);
    if (file.text(`log4j.appender.${name}`) === undefined) {
      context.warn(`${file.describe(usedBy)} names the appender "${name}", but log4j.appender.${name} is not set.`);
      return false;
    }
    const appender = createAppender(name, file, context);
    if (appender) appenders.set(name, { ...appender, threshold: readLevel(appender.thresholdKey) ?? 'ALL' });
    return appender !== undefined;
  }

  function category(name: string): Declared {
    const found = declared.get(name) ?? { appenders: [], isAdditive: true };
    declared.set(name, found);
    return found;
  }

  category(ROOT);
  for (const key of file.entries.keys()) {
    const [, kind, name = ROOT] =
      /^log4j\.(rootLogger$|rootCategory$|logger\.|category\.|additivity\.|appender\.)(.+)?/.exec(key) ?? [];
    if (kind === 'additivity.') {
      category(name).isAdditive = isOn(file, key, context);
    } else if (kind !== undefined && kind !== 'appender.') {
      const [level = '', ...names] = (file.text(key) ?? '').split(',').map((word) => word.trim());
      category(name).level = readLevel(key, level);
      category(name).appenders = [...new Set(names)].filter((each) => each !== '' && isUsable(each, key));
    } else if (kind === undefined && /^log4j\./i.test(key) && !TOP_KEYS.includes(key)) {
      context.warn(`${file.describe(key)} is not supported. ${didYouMean(key, TOP_KEYS, 'It has no effect.')}`);
    }
  }

  const floor = LEVELS.indexOf(readLevel('log4j.threshold') ?? 'ALL');
  const categories: Configuration['categories'] = new Map();
  for (const name of declared.keys()) {
    const lineage = [...withAncestors(name)].flatMap((each) => declared.get(each) ?? []);
    const level = lineage.find((each) => each.level)?.level ?? 'DEBUG';
    const last = lineage.findIndex((each) => !each.isAdditive);
    categories.set(name, {
      level: LEVELS[Math.max(floor, LEVELS.indexOf(level))] ?? level,
      appenders: lineage.slice(0, last === -1 ? undefined : last + 1).flatMap((each) => each.appenders),
    });
  }
  return { appenders, categories };
}
