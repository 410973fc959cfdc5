import { expect, test } from 'vitest';
import { patternLayout } from '../../lib/loggers/log4j/layout';
import { ENHANCED, ENTRY, MISTAKEN, PLAIN } from '../ant/log4j-patterns';

test.each(PLAIN)('the pattern %s gives what Log4j gives', (pattern, text) => {
  expect(patternLayout(pattern, expect.unreachable)(ENTRY)).toBe(text);
});

test.each(ENHANCED)('the enhanced pattern %s gives what Log4j gives', (pattern, text) => {
  expect(patternLayout(pattern, expect.unreachable, true)(ENTRY)).toBe(text);
});

test.each(MISTAKEN)('(enhanced: %s) %s gives what Log4j gives, and a warning', (isEnhanced, pattern, text, warning) => {
  const warnings = [];
  expect(patternLayout(pattern, (each) => warnings.push(each), isEnhanced)(ENTRY)).toBe(text);
  expect(warnings).toEqual([expect.stringContaining(warning)]);
});

test('a date without a zone is local', () => {
  const entry = { ...ENTRY, time: new Date(2026, 2, 4, 5, 6, 7, 8).getTime(), trace: '' };
  expect(patternLayout('%d|%d{ABSOLUTE}|%d{DATE}|%d{HH:mm}', expect.unreachable)(entry)).toBe(
    '2026-03-04 05:06:07,008|05:06:07,008|04 Mar 2026 05:06:07,008|05:06',
  );
});

test("a named zone's offset follows its summer time", () => {
  const layout = patternLayout('%d{HH:mm:ss XXX}{Europe/Berlin}', expect.unreachable, true);
  const change = Date.UTC(2026, 2, 29, 1);
  expect([change - 1, change].map((time) => layout({ ...ENTRY, time, trace: '' }))).toEqual([
    '01:59:59 +01:00',
    '03:00:00 +02:00',
  ]);
});
