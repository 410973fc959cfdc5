// How the loggers of a build and those of its sub-builds share the console, the files and the mail.
import type { ParentSettings, Settings } from '../options/settings';
import { chooseAll, type Chosen } from '../reporting/chosen';
import { isParents, spellings } from '../reporting/shared-files';

/** With `--silent` or the host's own output, what a process prints stays as it is, and may be data. */
export function allowsSubBuilds(settings: Settings): boolean {
  return !settings.silent && !chooseAll(settings)[0].needs.keepsHostOutput;
}

export function parentSettingsOf(
  { parent }: Settings,
  chosen: readonly Chosen[],
  files: Iterable<string>,
  masks: boolean,
): ParentSettings {
  const sent = chosen.flatMap(({ builtIn, needs }) => (builtIn && needs.sends ? builtIn.name : []));
  return {
    files: [...new Set([...(parent?.files ?? []), ...[...files].flatMap(spellings)])],
    sent: [...(parent?.sent ?? []), ...sent],
    masks,
  };
}

/** A sub-build's settings, without the loggers whose work the parent's do. */
export function subBuildSettings(settings: Settings, parent: ParentSettings): Settings {
  const logFile = settings.logFile && !isParents(settings.logFile, parent) ? settings.logFile : undefined;
  const [logger, ...listeners] = chooseAll(settings);
  const isSent = ({ builtIn }: Chosen): boolean => parent.sent.includes(builtIn?.name ?? '');
  const hasOwnPlace = ({ needs }: Chosen): boolean =>
    needs.sends === true || (needs.writes === 'elsewhere' && !needs.isAddition);
  const keepsLogger = logFile || hasOwnPlace(logger) || settings.properties.text(logger.needs.fileKey ?? '');
  const kept = listeners.filter(
    (each) => !isSent(each) && (!each.builtIn || hasOwnPlace(each) || each.needs.writes === 'document'),
  );
  return {
    ...settings,
    parent,
    logFile,
    logger: keepsLogger && !isSent(logger) ? logger.choice : undefined,
    listeners: kept.map(({ choice }) => choice),
    grouped: settings.grouped && Boolean(keepsLogger),
  };
}
