// What the keeper is told beside the events. Both sides are one release, and nothing of it is stored.
import type { Priority } from '../events/priority';
import { Properties, type Property } from '../events/properties';
import type { Baseline } from '../loggers/summary/digest';
import type { ProjectFacts } from '../options/project-properties';
import type { Settings } from '../options/settings';
import type { LoggerSet } from '../reporting/logger-set';
import type { LoggerEntry } from '../reporting/logger-entry';

/** The settings that make the same loggers again, but for the users' own. */
export interface Plan {
  readonly settings: Omit<Settings, 'properties' | 'fromFiles'>;
  readonly properties: [string, Property][];
  readonly project: ProjectFacts;
  readonly baseline?: Baseline;
}

/** More of a line that has not ended. */
export interface Unfinished {
  readonly writer: string;
  readonly task?: number;
  readonly priority: Priority;
  /** The line before it has ended. */
  readonly isNew: boolean;
  readonly text: string;
}

export interface Note {
  readonly plan?: Plan;
  readonly secret?: string | [source: string, flags: string];
  /** How many starts and finishes all loggers have dealt with. */
  readonly delivered?: number;
  readonly tick?: number;
  readonly finished?: string;
  readonly unfinished?: Unfinished;
}

type SecretNote = Required<Pick<Note, 'secret'>>;

export function secretOf(secret: SecretNote['secret']): string | RegExp {
  return typeof secret === 'string' ? secret : new RegExp(...secret);
}

export function secretNote(secret: string | RegExp): SecretNote {
  return { secret: typeof secret === 'string' ? secret : [secret.source, secret.flags] };
}

export function planOf({ settings, entries, context, logPath, project }: LoggerSet): Plan {
  const nameOf = ({ chosen }: LoggerEntry): string | undefined =>
    chosen.needs.callsForeignCode ? undefined : chosen.builtIn?.name;
  const [first, ...rest] = entries as [LoggerEntry, ...LoggerEntry[]];
  const logger = nameOf(first) ?? (first.isText ? 'default' : 'gulp');
  const listeners = rest.flatMap((entry) => nameOf(entry) ?? []);
  // These two are no plain data.
  const plain = { ...settings, properties: undefined, fromFiles: undefined };
  const { name, buildFile, baseDir } = project;
  return {
    settings: { ...plain, logger, listeners, logFile: logPath },
    properties: [...context.properties.entries],
    project: { name, buildFile, baseDir },
    baseline: context.baseline,
  };
}

export function settingsOf({ settings, properties, project }: Plan): Settings {
  return { ...settings, properties: new Properties(project.baseDir, properties), fromFiles: new Set() };
}
