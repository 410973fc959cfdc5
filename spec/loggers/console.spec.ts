import { expect, test } from 'vitest';
import { dateFormat, formatElapsed } from '../../lib/loggers/time';
import { project } from '../support/project';

const LEVELS = `exports.t = async () => { for (const level of ['error', 'warn', 'info', 'verbose', 'debug']) log[level](level); };`;
const colors = ({ all }) =>
  Object.fromEntries([...all.matchAll(/\x1b\[([\d;]+)m +\[t\] (\w+)\x1b\[m/g)].map(([, code, level]) => [level, code]));
const STANDARD = { error: '2;31', warn: '2;35', info: '2;36', verbose: '2;32', debug: '2;34' };
const COLOR = ['t', '--logger', 'color', '--debug'];

test("the color logger writes Ant's codes into a pipe, unless colour is turned off", async () => {
  const app = project(LEVELS);
  expect(colors(await app.gulp(COLOR))).toEqual(STANDARD);
  expect((await app.gulp([...COLOR, '--no-color'])).all).not.toContain('\x1b');
  expect((await app.gulp(COLOR, { env: { NO_COLOR: '1' } })).all).not.toContain('\x1b');
});

test('colours come from the file that ant.logger.defaults names, also in ANT_OPTS', async () => {
  const app = project(LEVELS, {
    files: { 'my colors.properties': 'AnsiColorLogger.ERROR_COLOR=1;31;47 \r\nAnsiColorLogger.INFO_COLOR=blue\r\n' },
  });
  const result = await app.gulp(COLOR, {
    env: { ANT_OPTS: '-Xmx1g -Dant.logger.defaults="my colors.properties" -Da=b' },
  });
  expect(colors(result)).toEqual({ ...STANDARD, error: '1;31;47' });
  expect(result.stderr).toContain(
    `AnsiColorLogger.INFO_COLOR (from ${app.path('my colors.properties')}) is "blue", but must be numbers`,
  );
  const missing = await app.gulp([...COLOR, '-D', 'ant.logger.defaults=gone.properties']);
  expect([missing.status, colors(missing)]).toEqual([0, STANDARD]);
  expect(missing.stderr).toContain('gone.properties: there is no such file');
});

test("under parallel work, NoBannerLogger's banner is that of each message's own target", async () => {
  const app =
    project(`exports.a = async () => { console.log('1'); fs.writeFileSync('1', ''); await told('2'); console.log('3'); };
    exports.b = async () => { await told('1'); console.log('2'); fs.writeFileSync('2', ''); }; exports.c = async () => {};`);
  expect((await app.gulp(['a', 'b', 'c', '--logger', 'nobanner', '--emacs'])).stdout).toMatch(
    /gulpfile.js\n\na:\n1\n\nb:\n2\n\na:\n3\n\nBUILD/,
  );
});

test.each([
  [999, '0 seconds'],
  [1000, '1 second'],
  [60_000, '1 minute 0 seconds'],
  [3_661_000, '61 minutes 1 second'],
])('%i ms reads as in Ant: %s', (milliseconds, text) => expect(formatElapsed(milliseconds)).toBe(text));

test("dates follow Java's pattern letters", () => {
  const format = dateFormat("EEEE d MMM yy 'at' h:mm:ss.SSS a, 'o''clock' kk, ww/D''");
  expect(format(new Date(2026, 11, 27, 0, 5, 9, 7).getTime())).toBe(
    "Sunday 27 Dec 26 at 12:05:09.007 AM, o'clock 24, 01/361'",
  );
});
