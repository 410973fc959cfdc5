import { statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { play } from '../support/events';
import { parseXml } from '../support/xml';

test('each run of a task is a case with a name of its own, its time, its output and its verdict', () => {
  const app = play((build) => {
    const all = build.target('default');
    for (let run = 0; run < 2; run++) all.step('a').say('<a> & \x1b[1mb').wait(50).end();
    all.start('a (2)').end();
    const slow = all.step('forever');
    all.step('bad').fail('no ]]> luck', { error: new TypeError(), text: 'TypeError: no ]]> luck\n    at bad' });
    slow.abort();
  }, '--listener junit');
  const [suite] = parseXml(app.read('junit.xml')).children;
  const cases = suite.all('testcase');
  expect(suite.attributes).toMatchObject({ name: 'app', tests: '5', failures: '1', skipped: '1' });
  expect(cases.map(({ attributes, children }) => [attributes.name, ...children.map(({ tag }) => tag)])).toEqual([
    ['a', 'system-out'],
    ['a (3)', 'system-out'],
    ['a (2)'],
    ['forever', 'skipped'],
    ['bad', 'failure'],
  ]);
  expect(cases[0].children[0].text).toBe('<a> & b\n');
  expect(cases[0].attributes.time).toBe('0.050');
  expect(cases[4].children[0]).toMatchObject({
    text: expect.stringMatching(/^TypeError: no ]]> luck\n +at bad/),
    attributes: { type: 'TypeError' },
  });
});

test("output is trimmed to stay under GitLab's limit, and a quiet task keeps all of its own", () => {
  const app = play((build) => {
    const text = Array.from({ length: 3000 }, (_, index) => index + '&'.repeat(1000)).join('\n');
    for (let run = 0; run < 3; run++) build.start('loud').say(text).end();
    build.start('quiet').say('all of it');
  }, '--quiet --listener junit -D JUnitLogger.file=out/report.xml');
  expect(statSync(app.path('out/report.xml')).size).toBeLessThanOrEqual(25 * 1024 * 1024);
  const texts = parseXml(app.read('out/report.xml'))
    .all('system-out')
    .map(({ text }) => text);
  const lines = texts[0].trimEnd().split('\n');
  const cut = Number(/^\[\.\.\. ([\d,]+) lines/m.exec(texts[0])[1].replace(',', ''));
  expect([parseInt(lines[0]), parseInt(lines.at(-1)), lines.length - 1 + cut]).toEqual([0, 2999, 3000]);
  expect(texts[3]).toBe('all of it\n');
});

const detailsOf = (report: string) =>
  parseXml(report)
    .all('testcase')
    .map(({ children }) => Object.fromEntries(children.map(({ tag, text }) => [tag, text])));

test("a failure carries its task's problems, errors first, but for those that its error states", () => {
  const { read } = play((build) => {
    const lint = build.start('lint');
    lint.problem({ file: 'a.js', line: 1, severity: 'warning', text: 'old <syntax>' });
    lint.problem({ file: 'src/b.js', line: 2, column: 3, text: 'unknown name', rule: 'no-undef' });
    lint.problem({ file: 'c.js', text: 'stated', isInError: true }).fail('c.js: stated');
  }, '--listener junit');
  expect(detailsOf(read('junit.xml'))).toEqual([
    { failure: 'Error: c.js: stated\n\nsrc/b.js:2:3: error: unknown name [no-undef]\na.js:1: warning: old <syntax>' },
  ]);
});

test("the warnings of a task that did not fail are shown and fail nothing, also those that come with the build's end", () => {
  const { read } = play((build) => {
    const warning = { file: 'gulpfile.js', line: 7, severity: 'warning', rule: 'a-rule' };
    build
      .start('bundle')
      .say('bundling')
      .end()
      .problem({ ...warning, text: 'not returned' });
    build
      .start('waits')
      .abort()
      .problem({ ...warning, text: 'was waiting' });
  }, '--listener junit --listener html');
  expect(detailsOf(read('junit.xml'))).toEqual([
    { 'system-out': 'bundling\n', 'system-err': 'gulpfile.js:7: warning: not returned [a-rule]\n' },
    { skipped: '', 'system-err': 'gulpfile.js:7: warning: was waiting [a-rule]\n' },
  ]);
  expect(parseXml(read('junit.xml')).attributes.failures).toBe('0');
  expect(read('log.html')).toMatch(/warning<\/span> <code>gulpfile.js:7<\/code> not returned .*a-rule.*>bundle</);
});

test('problems past the size limit are counted, and a long error leaves room for them', () => {
  const { read } = play((build) => {
    const lint = build.start('lint');
    for (let line = 1; line <= 2000; line++) lint.problem({ file: 'a.js', line, text: 'wrong' });
    lint.fail('long '.repeat(10_000));
  }, '--listener junit -D JUnitLogger.maxSize=20KB');
  const [{ failure }] = detailsOf(read('junit.xml'));
  const left = Number(/Not listed: ([\d,]+) further problems\.$/.exec(failure)[1].replace(',', ''));
  expect(failure).toContain('…\n\na.js:1: error: wrong\n');
  expect(failure.match(/wrong/g).length + left).toBe(2000);
  expect(read('junit.xml').length).toBeLessThan(20 * 1024);
});
