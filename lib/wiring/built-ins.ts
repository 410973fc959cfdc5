import type { BuildLogger } from '../events/events';
import type { LoggerContext } from '../loggers/context';
import type { Needs } from '../loggers/needs';

export interface BuiltIn {
  readonly name: string;
  readonly className: string;
  /** Its module, below lib/loggers. It is loaded only when chosen. */
  readonly module?: string;
  readonly needs: Needs;
  readonly help: string;
}

function text(name: string, className: string, module: string, help: string, needs?: Partial<Needs>): BuiltIn {
  return { name, className, module, help, needs: { writes: 'text', ...needs } };
}

function report(name: string, className: string, module: string, help: string, needs?: Partial<Needs>): BuiltIn {
  return { name, className, module, help, needs: { writes: 'document', fileKey: `${className}.file`, ...needs } };
}

const FOLDING = { isGrouped: true, masks: 'by itself' } as const;

export const BUILT_INS: readonly BuiltIn[] = [
  text('default', 'DefaultLogger', 'default', "Ant's console output"),
  text('nobanner', 'NoBannerLogger', 'no-banner', 'without silent targets'),
  text('timestamped', 'TimestampedLogger', 'timestamped', 'with the time of day at the end'),
  text('color', 'AnsiColorLogger', 'ansi-color', 'coloured by priority', { withoutColor: 'default' }),
  text('profile', 'ProfileLogger', 'profile', 'with the times of targets and tasks'),
  text('silent', 'SilentLogger', 'silent', 'messages and failures only'),
  text('bigproject', 'BigProjectLogger', 'big-project', "with the project's name and notices"),
  text('simplebigproject', 'SimpleBigProjectLogger', 'simple-big-project', "with the project's name"),
  text('mail', 'MailLogger', 'mail/mail-logger', 'mails the log', { sends: true }),
  {
    name: 'xml',
    className: 'XmlLogger',
    module: 'xml/xml-logger',
    needs: { writes: 'document' },
    help: "Ant's log.xml",
  },
  {
    name: 'log4j',
    className: 'Log4jListener',
    module: 'log4j/log4j-listener',
    needs: { writes: 'elsewhere', callsForeignCode: true },
    help: 'as log4j.properties says',
  },
  text('ci', 'CiLogger', 'default', 'whichever of the next four fits', { isGrouped: true, masks: 'by the wiring' }),
  text('github', 'GitHubLogger', 'ci/github', 'GitHub Actions', FOLDING),
  text('gitlab', 'GitLabLogger', 'ci/gitlab', 'GitLab CI', FOLDING),
  text('azure', 'AzureLogger', 'ci/azure', 'Azure Pipelines', FOLDING),
  text('teamcity', 'TeamCityLogger', 'ci/teamcity', 'TeamCity', { masks: 'by itself' }),
  report('junit', 'JUnitLogger', 'xml/junit-logger', 'junit.xml, a test case for each task'),
  report('html', 'HtmlLogger', 'html/html-logger', 'log.html, a report for the browser'),
  report('json', 'JsonLogger', 'json/json-logger', 'log.jsonl, for --replay', {
    liveFile: 'log.jsonl',
    takesAllLevels: true,
  }),
  {
    name: 'gulp',
    className: 'GulpLogger',
    needs: { writes: 'elsewhere', keepsHostOutput: true },
    help: "gulp's own output, untouched",
  },
];

function detectService(): string | undefined {
  const ci = require('ci-info') as typeof import('ci-info');
  const services = {
    github: ci.GITHUB_ACTIONS,
    gitlab: ci.GITLAB,
    azure: ci.AZURE_PIPELINES || process.env.TF_BUILD,
    teamcity: ci.TEAMCITY,
  };
  return Object.entries(services).find(([, isHere]) => isHere)?.[0];
}

/** By its short name, its class name, or Ant's full class name, in any letter case. */
export function findBuiltIn(given: string): BuiltIn | undefined {
  const wanted = given
    .trim()
    .toLowerCase()
    .replace(/^org\.apache\.tools\.ant\.(?:listener\.)?/, '');
  const found = BUILT_INS.find(({ name, className }) => name === wanted || className.toLowerCase() === wanted);
  if (found?.name !== 'ci') return found;
  return findBuiltIn(detectService() ?? '') ?? { ...found, className: 'DefaultLogger' };
}

export function createBuiltIn({ module, className }: BuiltIn, context: LoggerContext): BuildLogger {
  if (module === undefined) return {};
  const classes = require(`../loggers/${module}`) as Record<string, new (context: LoggerContext) => BuildLogger>;
  return new (classes[className] as new (context: LoggerContext) => BuildLogger)(context);
}
