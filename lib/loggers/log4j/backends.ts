import { createRequire } from 'node:module';
import { dirname, join, sep } from 'node:path';
import type { Configuration as Log4jsConfiguration, Log4js, LoggingEvent } from 'log4js';
import { Date } from '../../system/clock';
import { type RollingStream, withBlockingFiles } from './blocking-files';
import type { Configuration } from './configuration';
import type { Entry } from './converters';

/** A configured log4js. */
export interface Backend {
  log(entry: Entry): void;
  buildFinished?(): void;
}

/** log4js has one configuration for all who load it, and the project's must stay as it is. */
function loadPrivateCopy(): Log4js {
  const folder = dirname(require.resolve('log4js')) + sep;
  const take = (): [string, NodeJS.Module | undefined][] => {
    const entries = Object.entries(require.cache).filter(([path]) => path.startsWith(folder));
    for (const [path] of entries) delete require.cache[path];
    return entries;
  };
  const shared = take();
  try {
    return require('log4js') as Log4js;
  } finally {
    take();
    Object.assign(require.cache, Object.fromEntries(shared));
  }
}

/** log4js routes by category and level. The appenders are ours, since its own are asynchronous. */
export function fromConfiguration({ appenders, categories }: Configuration): Backend {
  const settings: Log4jsConfiguration = {
    // log4js wants an appender in every category.
    appenders: { none: { type: { configure: () => () => {} } } },
    categories: {},
    disableClustering: true,
  };
  for (const [name, { writer, layout, threshold }] of appenders) {
    const append = ({ data }: LoggingEvent): void => {
      const [entry] = data as [Entry];
      writer.write(layout(entry), entry.time);
    };
    settings.appenders[`write ${name}`] = { type: { configure: () => append } };
    settings.appenders[`filter ${name}`] = { type: 'logLevelFilter', appender: `write ${name}`, level: threshold };
  }
  for (const [name, { level, appenders: names }] of categories) {
    const category = { level, appenders: ['none', ...names.map((each) => `filter ${each}`)], inherit: false };
    settings.categories[name || 'default'] = category;
  }
  const log4js = loadPrivateCopy();
  log4js.configure(settings);
  return {
    log: (entry) => log4js.getLogger(entry.category).log(entry.level, entry),
    buildFinished: () => appenders.forEach(({ writer }) => writer.buildFinished?.()),
  };
}

/** The project's own log4js, if it has loaded and configured one. */
export function fromProject(folders: readonly string[]): Backend | undefined {
  for (const folder of folders) {
    let path: string;
    try {
      path = createRequire(join(folder, 'package.json')).resolve('log4js');
    } catch {
      continue;
    }
    const log4js = require.cache[path]?.exports as Partial<Log4js> | undefined;
    if (!log4js?.getLogger || log4js.isConfigured?.() === false) continue;
    const { getLogger } = log4js;
    const load = createRequire(path);
    const roller = load('streamroller') as { RollingFileWriteStream: { prototype: RollingStream } };
    // A logger's own methods take the time from the clock, which a test may have faked, and which is wrong in a replay.
    const Event = load('./LoggingEvent') as new (category: string, level: unknown, data: unknown[]) => LoggingEvent;
    const { send } = load('./clustering') as { send(event: LoggingEvent): void };
    return {
      log({ category, level, message, trace, time }) {
        if (!getLogger(category).isLevelEnabled(level)) return;
        const text = trace === '' ? message : `${message}\n${trace.trimEnd()}`;
        const event = new Event(category, log4js.levels?.getLevel(level), [text]);
        event.startTime = new Date(time);
        withBlockingFiles(roller.RollingFileWriteStream.prototype, () => send(event));
      },
    };
  }
  return undefined;
}
