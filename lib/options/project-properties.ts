import { homedir, tmpdir } from 'node:os';
import { sep } from 'node:path';
import type { Project } from '../events/events';
import { Properties, type Property } from '../events/properties';
import { findMistakes } from './known-keys';
import { mendPaths } from './paths';
import { expand, readPropertiesFile } from './properties-file';
import type { Settings } from './settings';

export type ProjectFacts = Omit<Project, 'properties'>;

/** The run's properties, expanded and checked, and the means to read further files in their light. */
export interface ProjectProperties {
  readonly properties: Properties;
  /** Reads a .properties file. Its values override `properties`, and `${...}` is expanded as Ant does it. */
  overlay(file: string): Properties;
  /** Reads a .properties file alone. `properties` win inside `${...}`, as Java's system properties do in Log4j. */
  readLog4j(file: string): Properties;
}

export function projectProperties(
  settings: Settings,
  project: ProjectFacts,
  warn: (text: string) => void,
): ProjectProperties {
  const builtIn = {
    'ant.project.name': project.name,
    'ant.file': project.buildFile,
    basedir: project.baseDir,
    'user.dir': settings.launchDir,
    'user.name': process.env.USER ?? process.env.USERNAME ?? '',
    get 'user.home'() {
      return homedir();
    },
    'java.io.tmpdir': tmpdir(),
    'file.separator': sep,
  };
  const checked = (entries: Map<string, Property>): Map<string, Property> => {
    findMistakes(entries).forEach((mistake) => warn(mistake));
    return mendPaths(entries, warn);
  };
  const { properties: written, fromFiles, mistakes } = settings;
  mistakes.forEach((mistake) => warn(mistake));
  const { entries } = written;
  const properties =
    entries.size > 0 ? written.with(checked(expand(entries, { scope: written, fromFiles, builtIn }))) : written;

  return {
    properties,
    overlay(path: string): Properties {
      const file = readPropertiesFile(path, project.baseDir);
      const expansion = { scope: properties.with(file), fromFiles: new Set(file.values()), builtIn };
      return properties.with(checked(expand(file, expansion)));
    },
    readLog4j(path: string): Properties {
      const file = readPropertiesFile(path, project.baseDir);
      const onUnknown = (name: string, usedIn: string): string => {
        warn(`${usedIn} uses \${${name}}, which is not set.`);
        return '';
      };
      const scope = properties.with([...file, ...properties.entries]);
      return new Properties(
        project.baseDir,
        mendPaths(expand(file, { scope, fromFiles: new Set(file.values()), builtIn, onUnknown }), warn),
      );
    },
  };
}
