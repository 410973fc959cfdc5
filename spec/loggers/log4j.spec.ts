import { readdirSync, utimesSync } from 'node:fs';
import { expect, test } from 'vitest';
import { play } from '../support/events';
import { project } from '../support/project';
import { installCopies, PRUNE } from '../support/pruning';

const talk = (build) => build.start('t').say('d', 'debug').say('i %p ${user.home} %s').say('w', 'warn');
const FLAGS = ['--listener', 'log4j', '--logger', 'silent'];
const LOG4J = ['t', ...FLAGS];

const appender = (name: string, kind: string, options: string, pattern = '%c{1} %p %m%n') =>
  [
    `=org.apache.log4j.${kind}`,
    '.layout=org.apache.log4j.PatternLayout',
    `.layout.ConversionPattern=${pattern}`,
    ...options.split(' ').map((each) => `.${each}`),
  ]
    .map((rest) => `log4j.appender.${name}${rest}\n`)
    .join('');
const withConfig = (config: string, source: string, setting = {}) =>
  project(source, { files: { 'log4j.properties': config }, ...setting });
const logWith = (config: string, { script = talk, flags = [], files = {}, dir = undefined } = {}) =>
  play(script, [...FLAGS, ...flags], { dir, files: { 'log4j.properties': config, ...files } });

/** Logs into a folder whose d.log is from an earlier day. */
function logAfterOldFile(config: string) {
  const { dir, path } = play(talk, [], { files: { 'd.log': 'earlier\n' } });
  utimesSync(path('d.log'), new Date('2020-02-03T12:00Z'), new Date('2020-02-03T12:00Z'));
  return logWith(config, { dir });
}

test("the example from Ant's users gives its line, and message text is never expanded", () => {
  const app = logWith(
    `log4j.rootCategory=debug , F \ndir=logs\n${appender('F', 'FileAppender', 'file=${dir}/${name}.log', '[%6r] %8c{1} : %m%n')}`,
    { flags: ['-Dname=build'] },
  );
  expect([app.stderr, app.warnings]).toEqual(['', []]);
  const lines = app.read('logs/build.log').split('\n');
  expect(lines[0]).toBe('[     0]  Project : Build started.');
  expect(lines.slice(1, -1).map((line) => line.slice(9).trim())).toEqual([
    ...['Target : Target "t" started.', 't : Task "t" started.', 't : d', 't : i %p ${user.home} %s', 't : w'],
    ...['t : Task "t" finished.', 'Target : Target "t" finished.', 'Project : Build finished.'],
  ]);
});

test('levels are inherited, appenders add up unless told not to, and thresholds hold', () => {
  const config = `log4j.rootLogger=ERROR, root
    log4j.logger.org.apache.tools.ant=INFO, ant
    log4j.logger.org.apache.tools.ant.taskdefs=, tasks
    log4j.category.org.apache.tools.ant.Target=INHERITED, targets
    log4j.additivity.org.apache.tools.ant.Target=false
    ${['root', 'ant', 'targets'].map((name) => appender(name, 'FileAppender', `File=${name} Append=false`, '%c{1}:%p ')).join('')}
    ${appender('tasks', 'FileAppender', 'File=tasks threshold=warn', '%c{1}:%p ')}`;
  const app = logWith(config, { dir: logWith(config).dir });
  const rest = 'Project:INFOt:INFOt:INFOt:WARNt:INFOProject:INFO';
  expect(['root', 'ant', 'targets', 'tasks'].map((name) => app.read(name).replaceAll(' ', ''))).toEqual([
    rest,
    rest,
    'Target:INFOTarget:INFO',
    't:WARNt:WARN',
  ]);
});

test.concurrent('a RollingFileAppender keeps its backups, and a failed build keeps its last lines', async () => {
  const app = withConfig(
    `log4j.rootLogger=INFO, R\n${appender('R', 'RollingFileAppender', 'File=out/r.log MaxFileSize=1KB MaxBackupIndex=2', '%m%n')}`,
    `exports.t = async () => { for (let i = 0; i < 500; i++) console.log('line ' + i); throw 'the end'; };`,
  );
  await app.gulp(LOG4J);
  expect(readdirSync(app.path('out'))).toEqual(['r.log', 'r.log.1', 'r.log.2']);
  const text = ['r.log.2', 'r.log.1', 'r.log'].map((name) => app.read(`out/${name}`)).join('');
  const numbers = text.match(/(?<=line )\d+/g).map(Number);
  expect(numbers).toEqual(numbers.map((_, index) => 500 - numbers.length + index));
  expect(text).toMatch(/Build finished with error.\nthe end\n$/);
});

test("a DailyRollingFileAppender gives an earlier day's file its date", () => {
  const app = logAfterOldFile(
    `log4j.rootLogger=WARN, D\n${appender('D', 'DailyRollingFileAppender', "File=d.log DatePattern='.'yyyy-MM-dd")}`,
  );
  expect([app.read('d.log.2020-02-03'), app.read('d.log')]).toEqual(['earlier\n', 't WARN w\n']);
});

test('whatever is not supported is named, and the rest works', () => {
  const app = logWith(`log4j.rootLogger=INFOO, S, F, X, nowhere
    log4j.rootloger=INFO
    log4j.appender.S=org.apache.log4j.net.SyslogAppender
    log4j.appender.X=org.apache.log4j.ConsoleAppender
    log4j.appender.X.layout=org.apache.log4j.xml.XMLLayout
    ${appender('F', 'FileAppender', 'File=f${unset}.log filter.1=x', '%L %m%n')}`);
  for (const part of [
    'SyslogAppender is not supported',
    'XMLLayout is not supported',
    '"%L" is not supported',
    'F.filter.1',
    '"nowhere"',
    '${unset}',
    'Did you mean "INFO"?',
    'Did you mean "log4j.rootLogger"?',
  ]) {
    expect(app.warnings.join('\n')).toContain(part);
  }
  expect([app.read('f.log').split('\n')[0], app.stdout.includes('INFO - Build started.\n')]).toEqual([
    '? Build started.',
    true,
  ]);
});

test.each([
  [[], 'log4j.properties, and the project has not configured log4js'],
  [['-D', 'log4j.configuration=file:gone.properties'], 'gone.properties: there is no such file'],
])('a missing file is named, and the build runs: %j', (flags, message) => {
  expect(play(talk, [...FLAGS, ...flags])).toMatchObject({
    stdout: expect.stringContaining('w\n'),
    warnings: [expect.stringContaining(message)],
  });
});

const FAKE_CLOCK = `async function fake() { require('@sinonjs/fake-timers').install({ now: 0, toFake: ['Date'] }); console.log('faked'); }`;
const packages = ['@sinonjs/fake-timers'];

test.concurrent(
  'a build that fakes the clock and removes node_modules is logged whole, with the real times',
  async () => {
    const app = withConfig(
      `log4j.rootLogger=INFO, F\n${appender('F', 'RollingFileAppender', 'File=f.log', '%d{yyyy} %r %m%n')}`,
      `exports.t = series(${FAKE_CLOCK}, ${PRUNE}, async function last() { console.log('after'); });`,
      { packages },
    );
    installCopies(app, ['log4js']);
    expect(await app.gulp(LOG4J)).toMatchObject({ status: 0, stderr: '' });
    expect(app.read('f.log')).toMatch(/^(?:2\d{3} \d+ .*\n)+$/);
    expect(app.read('f.log')).toMatch(/ faked\n[^]* after\n[^]* Build finished.\n$/);
  },
);

const OWN = `const log4js = require('log4js'), layout = { type: 'pattern', pattern: '%p %c{1} %m' };
  log4js.configure({ appenders: { file: { type: 'file', filename: 'own.log', layout }, console: { type: 'console', layout } }, categories: { default: { appenders: ['file', 'console'], level: 'info' } } });`;

test.concurrent("a project's own log4js can be used, and a failed build's last lines reach its file", async () => {
  const app = project(`${OWN} exports.t = async () => { console.log('100%s'); throw 'the end'; };`);
  const { stdout } = await app.gulp(LOG4J);
  expect(app.read('own.log')).toMatch(
    /^INFO Project Build started.\n[^]*INFO t 100%s\n[^]*ERROR Project Build finished with error.\nthe end\n$/,
  );
  expect(stdout.match(/INFO t 100%s/g)).toHaveLength(1);
});

test.concurrent("a project's own log4js gets the events' times, and not those of a faked clock", async () => {
  const app = project(`${OWN.replace('%p %c{1}', '%d{yyyy}')} exports.t = ${FAKE_CLOCK};`, { packages });
  await app.gulp(LOG4J);
  expect(app.read('own.log')).toMatch(/^(?:2\d{3} .*\n)+$/);
  expect(app.read('own.log')).toContain(' faked\n');
});

test.concurrent("a log4j.properties leaves the project's own log4js as it is", async () => {
  const app = withConfig(
    `log4j.rootLogger=INFO, F\n${appender('F', 'FileAppender', 'File=f.log')}`,
    `${OWN} exports.t = async () => log4js.getLogger('mine').info('own');`,
  );
  await app.gulp(LOG4J);
  expect([app.read('own.log'), app.read('f.log').includes('Build finished.')]).toEqual(['INFO mine own\n', true]);
});

const OVERWRITING = OWN.replace("'own.log',", "'own.log', flags: 'w',").replace("['file', 'console']", "['file']");

test.concurrent.each([
  [
    'at once',
    `exports.t = async () => { mine.info('own 1'); console.log('ours 1'); mine.info('own 2'); console.log('ours 2'); await pause(100); };`,
  ],
  [
    'later',
    `exports.t = async () => { for (const n of [1, 2]) { await pause(50); mine.info('own ' + n); console.log('ours ' + n); } await pause(50); };`,
  ],
])("with flags: 'w', the project's lines and ours are all whole, when it logs %s", async (_, task) => {
  const app = project(`${OVERWRITING} const mine = log4js.getLogger('mine'); ${task}`);
  app.write('own.log', 'an earlier run\n');
  await app.gulp(LOG4J);
  expect(app.read('own.log').trimEnd().split('\n').sort()).toEqual([
    ...[
      'INFO Project Build finished.',
      'INFO Project Build started.',
      'INFO Target Target "t" finished.',
      'INFO Target Target "t" started.',
    ],
    ...[
      'INFO mine own 1',
      'INFO mine own 2',
      'INFO t Task "t" finished.',
      'INFO t Task "t" started.',
      'INFO t ours 1',
      'INFO t ours 2',
    ],
  ]);
});

test.concurrent("with flags: 'w', a build that fails before log4js has opened its file is logged", async () => {
  const app = project(`${OVERWRITING} exports.t = () => { execSync('sleep 0.1'); process.exit(3); };`);
  await app.gulp(LOG4J);
  expect(app.read('own.log')).toMatch(/^INFO Project Build started.\n[^]*ERROR Project Build finished with error.\n/);
});

test.each(['true # keep', 'no'])('Append and additivity of "%s" stay on, with a warning', (value) => {
  const app = logWith(
    `log4j.rootLogger=INFO, F\n${appender('F', 'FileAppender', 'File=f.log')}
    log4j.appender.F.Append=${value}
    log4j.additivity.org.apache.tools.ant.Target=${value}`,
    { files: { 'f.log': 'earlier\n' } },
  );
  expect(app.read('f.log')).toMatch(/^earlier\n[^]*Target "t" started/);
  expect(app.warnings.join('\n').match(/\S+(?= \(from .* must be true or false)/g)).toEqual([
    'log4j.appender.F.Append',
    'log4j.additivity.org.apache.tools.ant.Target',
  ]);
});

test('EnhancedPatternLayout puts the error where %throwable is, and only there', () => {
  const config = appender('F', 'FileAppender', 'File=f.log', '%c{1.} [%throwable{short}] %message%n');
  const app = logWith(`log4j.rootLogger=ERROR, F\n${config.replace('.Pattern', '.EnhancedPattern')}`, {
    script: (build) => build.start('t').fail('no luck'),
  });
  expect(app.warnings).toEqual([]);
  expect(app.read('f.log')).toMatch(/\no\.a\.t\.a\.Project \[Error: no luck\n\] Build finished with error\.\n$/);
});

test('a DatePattern with an unknown letter is named, and the file rolls daily', () => {
  const app = logAfterOldFile(
    `log4j.rootLogger=WARN, D\n${appender('D', 'DailyRollingFileAppender', 'File=d.log DatePattern=.yyyy.txt')}`,
  );
  expect(app.warnings.join()).toContain('"t" is no date letter');
  expect(app.read('d.log.2020-02-03')).toBe('earlier\n');
});

test.each([
  [appender('A', 'ConsoleAppender', 'Target=stderr'), /Target.*System\.out or System\.err/],
  [appender('A', 'ConsoleAppender', 'Encoding=Cp1252'), /Encoding.* is not supported: the text is written in UTF-8/],
])('an option that cannot be followed gets a warning, and the lines are still logged', (config, warning) => {
  const { warnings, stdout } = logWith(`log4j.rootLogger=warn, A\n${config}`);
  expect([warnings, stdout]).toEqual([[expect.stringMatching(warning)], expect.stringContaining('WARN w\n')]);
});

test('a configuration that uses no appender gets a warning', () => {
  expect(logWith('log4j.rootLogger=warn\n').warnings).toEqual([expect.stringContaining('has no appender in use')]);
});
