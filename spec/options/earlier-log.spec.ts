import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isEmptyOrLog } from '../../lib/options/earlier-log';
import { BUILT_INS } from '../../lib/reporting/built-ins';
import { play } from '../support/events';
import { project, ROOT, scratchFolder } from '../support/project';

function judge(content: string | Buffer, name = 'file.txt') {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return isEmptyOrLog(path);
}

const GULPFILE = `if (process.env.FAIL) console.log('loading');
  exports.default = series(async function a() { console.log('one'); }, async function aLongTaskName() {
    console.log('two');
    if (process.env.FAIL) throw new Error('broken');
  });`;
const scripted = (fails: boolean) => (build) => {
  if (fails) build.say('loading');
  const all = build.target('default');
  all.step('a').say('one').end();
  const last = all.step('aLongTaskName').say('two');
  if (fails) last.fail('broken');
};
const LOG4J = ['rootLogger=INFO,c', 'appender.c=ConsoleAppender', 'appender.c.layout=SimpleLayout']
  .map((line) => `log4j.${line}\n`)
  .join('');

// These write DefaultLogger's text.
const LOGGERS = BUILT_INS.filter(({ name }) => !['mail', 'ci', 'summary', 'otel'].includes(name));

async function logOf(name: string, fails: boolean) {
  const flags = ['--logger', name, '--log-file', 'out.txt'];
  if (name !== 'gulp') return play(scripted(fails), flags, { files: { 'log4j.properties': LOG4J } }).read('out.txt');
  const app = project(GULPFILE);
  await app.gulp(flags, { env: { FAIL: fails ? '1' : '' } });
  return app.read('out.txt');
}

test.each(LOGGERS)("$className's log is known, whole or cut short", async ({ name }) => {
  for (const fails of [false, true]) {
    const log = await logOf(name, fails);
    expect(log).toContain('two');
    expect(judge(log), log).toBe(true);
    const cut = log.slice(0, log.indexOf('\n', log.indexOf('two')) + 1);
    // A report is never cut short. gulp and GitHub's folds label no lines, so those logs have bare text at both ends.
    const isReport = ['xml', 'junit', 'html'].includes(name);
    if (!isReport && !(['gulp', 'github'].includes(name) && fails)) expect(judge(cut), cut).toBe(true);
  }
});

const LOG = '\nbuild:\n    [build] done\n\nBUILD SUCCESSFUL\nTotal time: 1 minute 1 second\n';

test.each([
  ['an empty file', ''],
  ['the banners of a build that hung', '\ndefault:\n\nbuild:\n'],
  ['a log with CRLF', LOG.replaceAll('\n', '\r\n')],
  ['a long log without labels', `${'a line\n'.repeat(50_000)}\nBUILD FAILED\nbroken\n\nTotal time: 2 seconds\n`],
  ['a quiet log that was cut short', '    [build] careful\n    [build] and th'],
])('%s may be replaced', (_, content) => expect(judge(content)).toBe(true));

test('so may any text named *.log, but no other data', () => {
  expect([judge('anything', 'a.LOG'), judge('\0\x01data', '000003.log')]).toEqual([true, false]);
});

test.each([
  ['a script that quotes a log', `expect(output).toBe(\`${LOG}\`);\n`],
  ['a page that quotes a log', `# Usage\n${LOG}\nThat is all.\n`],
  ['YAML after an empty line', '\nservices:\n  web:\n    image: x\n'],
  ['a Makefile', '\nall:\n\tcc a.c\n\nclean:\n'],
  ['a diary', '[2024-01-01] rain\n[2024-01-02] sun\n'],
  ['a list', 'To do\n\nToday:\n[ ] milk\n'],
  ['a recipe', 'Boil it.\n\nTotal time: 90 seconds\n'],
  ["Ant's build file", '<?xml version="1.0"?>\n<project><build time="1"/></project>\n'],
  ['a web page', '<!doctype html>\n<html>\n<title>Why BUILD FAILED: a guide</title>\n'],
  ['UTF-16', Buffer.from('\ufeffnotes\n', 'utf16le')],
])('%s is kept', (_, content) => expect(judge(content)).toBe(false));

test("none of this package's sources and pages passes for a log", () => {
  const files = ['lib', 'docs'].flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' }).map((name) => join(ROOT, folder, name)),
  );
  expect([...files, join(ROOT, 'README.md'), __filename].filter(isEmptyOrLog)).toEqual([]);
});
