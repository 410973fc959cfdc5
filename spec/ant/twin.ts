// The command lines that are run through Ant and through this package, and how their results are compared.
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { cleanEnv, launch } from '../support/process';
import { listen } from '../support/smtp';

const ROOT = resolve(__dirname, '../..');
export const FIXTURE = join(ROOT, 'spec/fixtures/ant.json');

const CORE = ['DefaultLogger', 'NoBannerLogger', 'XmlLogger'];
const OTHERS = [
  'TimestampedLogger',
  'AnsiColorLogger',
  'ProfileLogger',
  'SilentLogger',
  'BigProjectLogger',
  'SimpleBigProjectLogger',
  'MailLogger',
];
const logger = (name) => ['-logger', `org.apache.tools.ant.${CORE.includes(name) ? '' : 'listener.'}${name}`];
const LOG4J = ['-listener', 'org.apache.tools.ant.listener.Log4jListener', '-lib', '.'];
const [PASSING, FAILING] = [
  ['idle', 'compile', 'package all'],
  ['compile', 'broken', 'idle'],
];

const casesOf = (targets: string[], choices: string[][]) => choices.map((flags) => [flags, targets]);

/** The flags and the targets of the cases that differ only in how the same few builds are logged. */
export const LOGGER_CASES = [
  ...[...[...CORE, ...OTHERS].map(logger), LOG4J].flatMap((choice) =>
    [['-quiet'], [], ['-emacs']].flatMap((mode) =>
      [PASSING, FAILING].map((targets) => [[...choice, ...mode], targets]),
    ),
  ),
  ...casesOf(['nested'], ['DefaultLogger', 'NoBannerLogger', 'XmlLogger', 'ProfileLogger'].map(logger)),
  ...casesOf(
    ['packages', 'broken package'],
    ['BigProjectLogger', 'DefaultLogger', 'XmlLogger', 'ProfileLogger'].map(logger),
  ),
  ...casesOf(['packages'], [logger('BigProjectLogger'), [...logger('BigProjectLogger'), '-quiet']]),
];

export const OTHER_CASES: string[][] = [
  ['-logfile', 'build.log', ...FAILING],
  [...logger('AnsiColorLogger'), '-l', 'build.log', ...PASSING],
  [...logger('XmlLogger'), '-Dant.XmlLogger.stylesheet.uri=', '-logfile', 'build.log', ...PASSING],
  ['missing'],
];

export const CASES = [...LOGGER_CASES.map((each) => each.flat()), ...OTHER_CASES];

function normalize(text: string, dir: string) {
  return (
    text
      .replaceAll(dir, '/app')
      .replace(/(?:build\.xml|gulpfile\.js)(?::\d+)?/g, 'BUILDFILE')
      // Ant heads a sub-build's error by the line that started the sub-build, and in a trace repeats it as the cause.
      .replace(/\/app\/BUILDFILE: The following error occurred while executing this line:(?:\n|&#xa;)/g, '')
      .replace(/^Caused by: .*\n(?:\t.*\n)*/gm, '')
      .replace(/\d+ seconds?/g, 'N seconds')
      .replace(/\d+\/\d+\/\d\d, \d+:\d\d\s[AP]M/g, 'SHORT DATE')
      .replace(/\w{3} \w{3} \d\d \d\d:\d\d:\d\d UTC \d{4}( \()?\d*/g, 'LONG DATE$1')
      .replace(/^\d{4} \[/gm, 'YEAR [')
      .replace(/^\tat .*\n/gm, '')
      .replace(/^ {4}(?:at |fileName: |lineNumber: ).*\n/gm, '')
      // Ant names a task's Log4j category after the Java class that stands for it at that moment.
      .replace(/UnknownElement( - Task "(\w+)")/g, 'taskdefs.$2$1')
      .replaceAll('taskdefs.Echo', 'taskdefs.echo')
  );
}

/** A fresh copy of the twin project, which the caller removes. */
export function copyTwin(major: 4 | 5) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), 'twin-')));
  cpSync(join(__dirname, 'twin'), dir, { recursive: true });
  writeFileSync(join(dir, 'package.json'), '{ "name": "app" }');
  mkdirSync(join(dir, 'node_modules'));
  symlinkSync(ROOT, join(dir, 'node_modules/gulp-ant-loggers'));
  symlinkSync(join(ROOT, 'node_modules/plugin-error'), join(dir, 'node_modules/plugin-error'));
  symlinkSync(join(ROOT, 'node_modules', major === 4 ? 'gulp4' : 'gulp'), join(dir, 'node_modules/gulp'));
  return dir;
}

export const gulpAnt = (dir: string, args: string[]) =>
  launch(process.execPath, [join(ROOT, 'dist/cli/main.js'), ...args], { cwd: dir, env: cleanEnv() }).done;

async function ant(dir: string, args: string[]) {
  const env = cleanEnv({ CLASSPATH: '/usr/share/java/log4j-1.2.jar' });
  const result = await launch('ant', args, { cwd: dir, env }).done;
  // The one deliberate difference here: Ant spoils its XML on standard output with this line.
  return { ...result, stdout: result.stdout.replace(/^Buildfile: .*\n(?=<\?xml)/, '') };
}

/** What `run` prints, mails and writes in `dir`, without what differs from run to run. The files are removed. */
export async function resultOf(dir: string, args: string[], run) {
  const server = args.join().includes('MailLogger') ? await listen() : undefined;
  try {
    const properties = Object.entries(server?.properties ?? {}).map(([key, value]) => `-D${key}=${value}`);
    const { status, stdout, stderr } = await run(dir, [...args, ...properties]);
    const [mail] = server?.mails ?? [];
    const files = ['build.log', 'log4j.log'].filter((name) => existsSync(join(dir, name)));
    const texts = {
      stdout,
      stderr,
      ...(mail && { mail: `${mail.recipients}\n${mail.subject}\n${mail.text}` }),
      ...Object.fromEntries(files.map((name) => [name, readFileSync(join(dir, name), 'utf8')])),
    };
    for (const name of files) rmSync(join(dir, name));
    return { status, ...Object.fromEntries(Object.entries(texts).map(([name, text]) => [name, normalize(text, dir)])) };
  } finally {
    await server?.close();
  }
}

/** Runs a case in a fresh copy of the twin project. `tool` is `ant`, or gulp's major version. */
export async function runTwin(tool: 'ant' | 4 | 5, args: string[]) {
  const dir = copyTwin(tool === 4 ? 4 : 5);
  try {
    return await resultOf(dir, args, tool === 'ant' ? ant : gulpAnt);
  } finally {
    rmSync(dir, { recursive: true });
  }
}
