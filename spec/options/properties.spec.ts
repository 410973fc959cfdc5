import { writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { readServer } from '../../lib/loggers/mail/settings';
import { projectProperties } from '../../lib/options/project-properties';
import { resolveSettings } from '../../lib/options/settings';
import { play } from '../support/events';
import { scratchFolder } from '../support/project';

function read(content: string | Buffer, log4j = '') {
  const dir = scratchFolder();
  writeFileSync(join(dir, 'a.properties'), content);
  writeFileSync(join(dir, 'b.properties'), log4j);
  const flags = [{ name: 'propertyFile', spelling: '', value: 'a.properties' }];
  const settings = resolveSettings({}, { launchDir: dir, baseDir: dir, projectDir: dir }, { flags });
  const warnings = [];
  const { properties, readLog4j } = projectProperties(settings, { name: 'app', buildFile: '', baseDir: dir }, (text) =>
    warnings.push(text.replace(dir, '')),
  );
  return { properties, warnings, asLog4j: () => readLog4j(join(dir, 'b.properties')) };
}

afterEach(() => vi.unstubAllEnvs());

const SAMPLE =
  '# comment\n! comment\nequals = Grüße\ncolon:b\nspace c d\nlong=one \\\n    two\nspl\\\n  it=key\nescapes=\\u20ac\\t\\\\\nkey\\ with\\=marks=x\nempty\n';
const EXPECTED = {
  equals: 'Grüße',
  colon: 'b',
  space: 'c d',
  long: 'one two',
  split: 'key',
  escapes: '€\t\\',
  'key with=marks': 'x',
  empty: '',
};

test.each([
  ['UTF-8', Buffer.from(SAMPLE)],
  ['UTF-8 with a BOM', Buffer.from(`\ufeff${SAMPLE}`)],
  ['UTF-16LE', Buffer.from(`\ufeff${SAMPLE}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\ufeff${SAMPLE}`, 'utf16le').swap16()],
  ['Latin-1', Buffer.from(SAMPLE, 'latin1')],
  ['UTF-8 with a comment in Latin-1', Buffer.concat([Buffer.from(SAMPLE), Buffer.from('# é', 'latin1')])],
  ['CRLF', Buffer.from(SAMPLE.replaceAll('\n', '\r\n'))],
  ['CR', Buffer.from(SAMPLE.replaceAll('\n', '\r'))],
])("a file in Java's format reads the same in %s", (_, content) =>
  expect(read(content).properties.toRecord()).toEqual(EXPECTED),
);

test('stray spaces spoil no host, port or switch', () => {
  const { properties, warnings } = read(
    'host=mail  \nMailLogger.mailhost=${host}.example.com \t\nMailLogger.port=465 \nMailLogger.ssl=YES \n',
  );
  expect(readServer(properties)).toMatchObject({ host: 'mail.example.com', port: 465, ssl: true });
  expect(warnings).toEqual([]);
});

test('without settings, mail would go to localhost:25, in the clear, within 30 seconds', () => {
  expect(readServer(read('').properties)).toEqual({
    host: 'localhost',
    port: 25,
    ssl: false,
    starttls: 'never',
    checkIdentity: true,
    timeoutSeconds: 30,
  });
});

test('references expand as in Ant', () => {
  vi.stubEnv('SPEC_VALUE', 'outer ${a}');
  const { properties } = read('a=${b} ${env.SPEC_VALUE} ${ant.project.name} ${unset} $${b} ${toString}\nb=inner');
  expect(properties.exact('a')).toBe('inner outer ${a} app ${unset} ${b} ${toString}');
});

const DOUBLING = Array.from({ length: 40 }, (_, index) => `k${index + 1}=\${k${index}}\${k${index}}`).join('\n');

test.each([
  ['a circle', 'a=${b}\nb=${a}', /a \(from .*a.properties\) is circular: a → b → a\./],
  ['a file over 1 MB', '#'.repeat(1024 * 1024 + 1), /a.properties is larger than 1 MB/],
  ['an endless expansion', `k0=x\n${DOUBLING}`, /k21 \(from .*\) expands to more than 1 MB/],
  ['a binary file', Buffer.from([0x50, 0x4b, 3, 4, 0, 0]), /a.properties is not text/],
])('%s is refused, with the file', (_, content, message) => expect(() => read(content)).toThrow(message));

test('a bad port is refused, with the file and the key', () => {
  expect(() => readServer(read('MailLogger.port=smtp').properties)).toThrow(
    /MailLogger.port \(from .*a.properties\) is "smtp", but must be a port/,
  );
});

test('a host in quotes gets a warning', () => {
  expect(read('MailLogger.mailhost="mail"').warnings).toEqual([expect.stringContaining('is in quotes')]);
});

test.each(['"out/junit.xml"', "'out/junit.xml'", '“out/junit.xml”', '"out"/junit.xml'])(
  "a report's path written as %s gets one warning",
  (path) => {
    expect(read(`JUnitLogger.file=${path}`).warnings).toEqual([
      `JUnitLogger.file (from /a.properties) is in quotes, which count as part of the path ${path}. Remove them.`,
    ]);
  },
);

test("so does a log file's, and a Log4j appender's, but not a path with an apostrophe", () => {
  const { asLog4j, warnings } = read("XmlLogger.file=o'neil/log.xml", 'log4j.appender.f.File="a.log"');
  asLog4j();
  expect(warnings).toEqual([expect.stringMatching(/^log4j.appender.f.File .* is in quotes/)]);
  expect(play(() => {}, ['--log-file', '"out/a.log"']).warnings).toEqual([
    expect.stringContaining('--log-file (from the command line) is in quotes'),
  ]);
});

test('a near miss and a switch that is neither on nor off get a warning', () => {
  expect(read('MailLogger.mailHost=x\nMailLogger.ssl=ture\nMailLogger.colour=x\nmy.own=x').warnings).toEqual([
    'Unknown property MailLogger.mailHost (from /a.properties). Did you mean "MailLogger.mailhost"?',
    'MailLogger.ssl (from /a.properties) is "ture", which counts as off. Write true or false.',
    'Unknown property MailLogger.colour (from /a.properties).',
  ]);
});

test('a check is turned off by its rule, and a slip in that is named', () => {
  expect(read('Rules.empty-glob=false\nRules.stuck-streams=no\nRules.all=no\nRules.unread-stream=0').warnings).toEqual([
    expect.stringContaining('Did you mean "Rules.stuck-stream"?'),
    expect.stringContaining('Unknown property Rules.all (from /a.properties). The checks are unread-stream, '),
    expect.stringContaining('is "0", which counts as off.'),
  ]);
});

test("every -D in ANT_OPTS is a property, above a logger's own file and below --propertyfile", () => {
  vi.stubEnv(
    'ANT_OPTS',
    `-Xmx1g -Dlog.dir=first -Dlog.dir=logs -Down=opts -Dbare '-Da=b  c' -DXmlLogger.file="x y.xml"`,
  );
  const { properties, asLog4j } = read('own=file\nboth=${log.dir} ${own}', 'log.dir=own\nFile=${log.dir}/4j.log');
  expect(properties.toRecord()).toEqual({
    'log.dir': 'logs',
    own: 'file',
    bare: '',
    a: 'b  c',
    'XmlLogger.file': 'x y.xml',
    both: 'logs file',
  });
  expect(asLog4j().exact('File')).toBe('logs/4j.log');
});

test('a stray quote in ANT_OPTS stops no build', () => {
  vi.stubEnv('ANT_OPTS', '-Da=1 " -Db=2');
  expect(read('').properties.toRecord()).toEqual({ a: '1', b: '2' });
});

const { raw } = String;

test.each([
  [raw`XmlLogger.file=reports\new\log.xml`, 'reports/new/log.xml'],
  [raw`JUnitLogger.file=out\junit.xml`, 'out/junit.xml'],
  [raw`HtmlLogger.file=C\:\users\me\\log.html`, 'C:/users/me/log.html'],
  [raw`JsonLogger.file=\\server\share\caf` + '\\u00e9.jsonl', '//server/share/café.jsonl'],
  [raw`MailLogger.properties.file=conf\ma` + '\\\n  il.properties', 'conf/mail.properties'],
  ['ant.logger.defaults=${dir}/colors\ndir=conf\\team', 'conf/team/colors'],
  ['log4j.configuration=${ant.project.name}\\${name}\nname=4j', 'app/4j'],
])('the path in %j is read as %s, with a warning', (content, path) => {
  const { properties, warnings } = read(content);
  const [key] = content.split('=');
  expect(properties.exact(key)).toBe(path);
  expect(warnings).toEqual([
    `${key} (from /a.properties) has single backslashes, which are escapes in a .properties file. It is taken as "${path}". Write / or \\\\ between folders.`,
  ]);
});

test("a Log4j appender's file is mended too, also through a property of another file", () => {
  const { asLog4j, warnings } = read(raw`dir=logs\today`, 'log4j.appender.f.file=${dir}/${unset}a.log');
  expect(asLog4j().exact('log4j.appender.f.file')).toBe('logs/today/a.log');
  expect(warnings).toEqual([expect.stringContaining('${unset}'), expect.stringContaining('single backslashes')]);
});

test('escapes that are meant, in a path or elsewhere, stay and get no warning', () => {
  const { properties, warnings } = read(raw`XmlLogger.file=C\:\\my\ logs\\a.xml` + '\nMailLogger.failure.body=a\\nb');
  expect(Object.values(properties.toRecord())).toEqual([raw`C:\my logs\a.xml`, 'a\nb']);
  expect(warnings).toEqual([]);
});

test("a path whose backslash JavaScript's own string has eaten gets a warning", () => {
  const dir = scratchFolder();
  const options = { properties: { 'XmlLogger.file': 'reports\new.xml' } };
  const warn = vi.fn();
  const settings = resolveSettings(options, { launchDir: dir, baseDir: dir, projectDir: dir });
  projectProperties(settings, { name: 'app', buildFile: '', baseDir: dir }, warn);
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/from configure\(\).*control character.*Write \//)]]);
});

test('user.home is the home folder, as in Ant', () => {
  expect(read('cache=${user.home}/cache').properties.text('cache')).toBe(`${homedir()}/cache`);
});
