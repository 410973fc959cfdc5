import { expect, test } from 'vitest';
import { dateFormat, formatElapsed } from '../../lib/loggers/time';
import { play } from '../support/events';

function levels(build) {
  const task = build.start('t');
  for (const level of ['error', 'warn', 'info', 'verbose', 'debug']) task.say(level, level);
}
const colors = ({ all }) =>
  Object.fromEntries([...all.matchAll(/\x1b\[([\d;]+)m +\[t\] (\w+)\x1b\[m/g)].map(([, code, level]) => [level, code]));
const STANDARD = { error: '2;31', warn: '2;35', info: '2;36', verbose: '2;32', debug: '2;34' };
const COLOR = '--logger color --debug';

test("the color logger writes Ant's codes into a pipe, unless colour is turned off", () => {
  expect(colors(play(levels, COLOR))).toEqual(STANDARD);
  expect(play(levels, `${COLOR} --no-color`).all).not.toContain('\x1b');
  expect(play(levels, COLOR, { env: { NO_COLOR: '1' } }).all).not.toContain('\x1b');
});

test('colours come from the file that ant.logger.defaults names, also in ANT_OPTS', () => {
  const result = play(levels, COLOR, {
    files: { 'my colors.properties': 'AnsiColorLogger.ERROR_COLOR=1;31;47 \r\nAnsiColorLogger.INFO_COLOR=blue\r\n' },
    env: { ANT_OPTS: '-Xmx1g -Dant.logger.defaults="my colors.properties" -Da=b' },
  });
  expect(colors(result)).toEqual({ ...STANDARD, error: '1;31;47' });
  expect(result.warnings).toEqual([
    expect.stringContaining(
      `AnsiColorLogger.INFO_COLOR (from ${result.path('my colors.properties')}) is "blue", but must be numbers`,
    ),
  ]);
  const missing = play(levels, `${COLOR} -D ant.logger.defaults=gone.properties`);
  expect(colors(missing)).toEqual(STANDARD);
  expect(missing.warnings).toEqual([expect.stringContaining('gone.properties: there is no such file')]);
});

test("under parallel work, NoBannerLogger's banner is that of each message's own target", () => {
  const { stdout } = play((build) => {
    const a = build.start('a').say('1');
    build.start('b').say('2').end();
    build.start('c').end();
    a.say('3');
  }, '--logger nobanner --emacs');
  expect(stdout).toMatch(/gulpfile.js\n\na:\n1\n\nb:\n2\n\na:\n3\n\nBUILD/);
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
