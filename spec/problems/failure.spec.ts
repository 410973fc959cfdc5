import PluginError from 'plugin-error';
import { expect, test } from 'vitest';
import { toFailure } from '../../lib/problems/failure';

test("a PluginError's cause is told without its stack, and may know the line", () => {
  const cause = Object.assign(new SyntaxError('Name expected'), { line: 4 });
  const failure = toFailure(
    Object.assign(new PluginError('uglify', 'unable to minify', { fileName: '/a.js' }), { cause }),
  );
  expect(failure).toMatchObject({
    file: '/a.js',
    line: 4,
    text: '/a.js:4: unable to minify (in plugin "uglify")\nCaused by: SyntaxError: Name expected',
  });
  expect(failure.trace).toMatch(/Name expected\n +at /);
});

test('a message that was changed after the error was made is the one that is shown', () => {
  const error = new Error('first');
  void error.stack;
  error.message = 'second';
  expect(toFailure(error).text).toMatch(/^Error: second\n +at /);
});

test('the errors inside an AggregateError are shown, and a circle of causes ends', () => {
  const inner = new Error('inner');
  inner.cause = new AggregateError([inner, new Error('other')], 'outer');
  expect(toFailure(inner.cause).text.match(/\w*Error: .*/g)).toEqual([
    'AggregateError: outer',
    'Error: inner',
    'Error: other',
  ]);
});

test('an error that cannot be read is still a failure', () => {
  const error = Object.defineProperty(new Error('x'), 'plugin', { get: () => JSON.parse('{') });
  expect(toFailure(error).text).toBe('An error that throws when it is read.');
});
