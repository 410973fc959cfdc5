// What the keeper is told beside the events. Both sides are one release, and nothing of it is stored.
import type { Chunk } from '../events/chunk';
import type { Problem } from '../events/events';
import type { Priority } from '../events/priority';
import { Properties, type Property } from '../events/properties';
import type { Baseline } from '../loggers/summary/digest';
import { type ProjectFacts, projectProperties } from '../options/project-properties';
import type { Settings } from '../options/settings';
import type { LoggerSet } from '../reporting/logger-set';
import { chooseAll, type Chosen } from '../reporting/chosen';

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

/** What a task was waiting for at the last look. */
export type Wait = Omit<Problem, 'task'> & { readonly task: number };

export interface Note {
  readonly plan?: Plan;
  readonly secret?: string | [source: string, flags: string];
  /** How many starts and finishes all loggers have dealt with. */
  readonly delivered?: number;
  readonly tick?: number;
  readonly finished?: string;
  readonly unfinished?: Unfinished;
  readonly waits?: readonly Wait[];
  /** Printed while the build file loads, and waiting for the loggers. */
  readonly held?: Chunk & { readonly data: string };
}

type SecretNote = Required<Pick<Note, 'secret'>>;

export function secretOf(secret: SecretNote['secret']): string | RegExp {
  return typeof secret === 'string' ? secret : new RegExp(...secret);
}

export function secretNote(secret: string | RegExp): SecretNote {
  return { secret: typeof secret === 'string' ? secret : [secret.source, secret.flags] };
}

const nameOf = ({ builtIn, needs }: Chosen): string | undefined => (needs.callsForeignCode ? undefined : builtIn?.name);

function plan(settings: Settings, properties: Properties, project: ProjectFacts, printsText: boolean): Plan {
  const [first, ...rest] = chooseAll(settings);
  const logger = nameOf(first) ?? (printsText ? 'default' : 'gulp');
  // These two are no plain data.
  const plain = { ...settings, properties: undefined, fromFiles: undefined };
  const { name, buildFile, baseDir } = project;
  return {
    settings: { ...plain, logger, listeners: rest.flatMap((each) => nameOf(each) ?? []) },
    properties: [...properties.entries],
    project: { name, buildFile, baseDir },
  };
}

export function planOf({ settings, entries, context, logPath, project }: LoggerSet): Plan {
  const printsText = entries[0]?.isText === true;
  return {
    ...plan({ ...settings, logFile: logPath }, context.properties, project, printsText),
    baseline: context.baseline,
  };
}

/** For a build whose loggers have not been made yet. */
export function planFor(settings: Settings, project: ProjectFacts): Plan {
  return plan(settings, projectProperties(settings, project, () => {}).properties, project, true);
}

export function settingsOf({ settings, properties, project }: Plan): Settings {
  return { ...settings, properties: new Properties(project.baseDir, properties), fromFiles: new Set() };
}
