import { statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { project } from '../support/project';
import { parseXml } from '../support/xml';

test('each run of a task is a case with a name of its own, its time, its output and its verdict', async () => {
  const app = project(`const a = async () => { console.log('<a> & \\x1b[1mb'); await pause(50); }, slow = forever;
    gulp.task('a (2)', async () => {});
    exports.default = series(a, a, 'a (2)', parallel(slow, async function bad() { throw new TypeError('no ]]> luck'); }));`);
  await app.gulp(['--listener', 'junit']);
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
  expect(Number(cases[0].attributes.time)).toBeGreaterThan(0.04);
  expect(cases[4].children[0]).toMatchObject({
    text: expect.stringMatching(/^TypeError: no ]]> luck\n +at bad/),
    attributes: { type: 'TypeError' },
  });
});

test("output is trimmed to stay under GitLab's limit, and a quiet task keeps all of its own", async () => {
  const app = project(`const loud = async () => { for (let i = 0; i < 3000; i++) console.log(i + '&'.repeat(1000)); };
    exports.default = series(loud, loud, loud, async function quiet() { console.log('all of it'); });`);
  await app.gulp(['--quiet', '--listener', 'junit', '-D', 'JUnitLogger.file=out/report.xml']);
  expect(statSync(app.path('out/report.xml')).size).toBeLessThanOrEqual(25 * 1024 * 1024);
  const texts = parseXml(app.read('out/report.xml'))
    .all('system-out')
    .map(({ text }) => text);
  const lines = texts[0].trimEnd().split('\n');
  const cut = Number(/^\[\.\.\. ([\d,]+) lines/m.exec(texts[0])[1].replace(',', ''));
  expect([parseInt(lines[0]), parseInt(lines.at(-1)), lines.length - 1 + cut]).toEqual([0, 2999, 3000]);
  expect(texts[3]).toBe('all of it\n');
});
