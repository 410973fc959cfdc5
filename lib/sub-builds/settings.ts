// How the loggers of a build and those beneath it share the console, the files and the mail.
import { isShown } from '../events/priority';
import type { Choice, ParentSettings, Settings } from '../options/settings';
import { chooseAll, type Chosen } from '../reporting/chosen';
import { isParents } from '../reporting/shared-files';

/** Whether a build above does that logger's work. */
export type IsLeftOut = (chosen: Chosen) => boolean;

/** With `--silent` or the host's own output, what a process prints stays as it is, and may be data. */
export function allowsSubBuilds(settings: Settings): boolean {
  return !settings.silent && !chooseAll(settings)[0].needs.keepsHostOutput;
}

function hasOwnPlace({ needs }: Chosen): boolean {
  return needs.sends === true || (needs.writes === 'elsewhere' && !needs.isAddition && !needs.keepsHostOutput);
}

function writesElsewhere(logger: Chosen, { properties }: Settings): boolean {
  return hasOwnPlace(logger) || Boolean(properties.text(logger.needs.fileKey ?? ''));
}

function offConsole(listeners: readonly Chosen[], isLeftOut: IsLeftOut): Choice[] {
  return listeners
    .filter((each) => !isLeftOut(each) && (!each.builtIn || hasOwnPlace(each) || each.needs.writes === 'document'))
    .map(({ choice }) => choice);
}

function ownLogFile({ logFile }: Settings, parent: ParentSettings): string | undefined {
  return logFile && !isParents(logFile, parent) ? logFile : undefined;
}

/** For a build whose parent prints for it. */
export function subBuildSettings(settings: Settings, parent: ParentSettings, isLeftOut: IsLeftOut): Settings {
  const logFile = ownLogFile(settings, parent);
  const [logger, ...listeners] = chooseAll(settings);
  const keepsLogger = logFile !== undefined || writesElsewhere(logger, settings);
  return {
    ...settings,
    parent,
    logFile,
    logger: keepsLogger && !isLeftOut(logger) ? logger.choice : undefined,
    listeners: offConsole(listeners, isLeftOut),
    grouped: settings.grouped && keepsLogger,
  };
}

/** For a build that prints what its host does. A log file would take that output away. */
export function plainSettings(settings: Settings, parent: ParentSettings, isLeftOut: IsLeftOut): Settings {
  const [logger, ...listeners] = chooseAll(settings);
  return {
    ...settings,
    parent,
    logFile: undefined,
    logger: 'gulp',
    listeners: offConsole(writesElsewhere(logger, settings) ? [logger, ...listeners] : listeners, isLeftOut),
    level: isShown('info', settings.level) ? settings.level : 'info',
    silent: false,
    grouped: false,
    mistakes: [],
  };
}

/** For a build that prints a log of its own. */
export function ownLogSettings(settings: Settings, parent: ParentSettings, isLeftOut: IsLeftOut): Settings {
  const [logger, ...listeners] = chooseAll(settings);
  const isKept = (each: Chosen): boolean => !isLeftOut(each) || (each.needs.writes === 'text' && !each.needs.sends);
  return {
    ...settings,
    parent: { ...parent, leavesConsole: true },
    logFile: ownLogFile(settings, parent),
    logger: isKept(logger) ? logger.choice : undefined,
    listeners: listeners.filter(isKept).map(({ choice }) => choice),
  };
}
