import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { readServer } from '../../lib/loggers/mail/settings';
import { projectProperties } from '../../lib/options/project-properties';
import { resolveSettings } from '../../lib/options/settings';
import { scratchFolder } from '../support/project';

function read(content: string | Buffer) {
  const dir = scratchFolder();
  writeFileSync(join(dir, 'a.properties'), content);
  const flags = [{ name: 'propertyFile', spelling: '', value: 'a.properties' }];
  const settings = resolveSettings({}, { launchDir: dir, baseDir: dir, projectDir: dir }, { flags });
  const warnings = [];
  const { properties } = projectProperties(settings, { name: 'app', buildFile: '', baseDir: dir }, (text) =>
    warnings.push(text.replace(dir, '')),
  );
  return { properties, warnings };
}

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

test('a near miss and a switch that is neither on nor off get a warning', () => {
  expect(read('MailLogger.mailHost=x\nMailLogger.ssl=ture\nMailLogger.colour=x\nmy.own=x').warnings).toEqual([
    'Unknown property MailLogger.mailHost (from /a.properties). Did you mean "MailLogger.mailhost"?',
    'MailLogger.ssl (from /a.properties) is "ture", which counts as off. Write true or false.',
    'Unknown property MailLogger.colour (from /a.properties).',
  ]);
});
