import PluginError from 'plugin-error';
import { expect, test } from 'vitest';
import { PACKAGE } from '../support/project';

// From the build, since the tools' forms are loaded with `require`.
const { examine } = require(`${PACKAGE}/dist/problems/failure`);
const { Places } = require(`${PACKAGE}/dist/problems/places`);

const toFailure = (thrown: unknown) => examine(thrown, { places: new Places(__dirname) }).failure;

test("a PluginError's cause is told without its stack, and may know the line", () => {
  const cause = Object.assign(new SyntaxError('Name expected'), { line: 4 });
  const failure = toFailure(
    Object.assign(new PluginError('uglify', 'unable to minify', { fileName: __filename }), { cause }),
  );
  expect(failure).toMatchObject({
    file: __filename,
    line: 4,
    text: `${__filename}:4: unable to minify (in plugin "uglify")\nCaused by: SyntaxError: Name expected`,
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

test('showStack: true shows the stack at every level', () => {
  const { text } = toFailure(new PluginError('demo', new TypeError('a bug'), { showStack: true }));
  expect(text).toMatch(/^a bug \(in plugin "demo"\)\n +at .*failure\.spec\.ts/);
  expect(toFailure(new PluginError('demo', 'plain words', { showStack: true })).text).toMatch(/\n +at .*failure\.spec/);
});

test('a file that does not exist is told, but is no place', () => {
  const failure = toFailure(new PluginError('lint', 'bad', { fileName: 'nowhere.js', lineNumber: 3 }));
  expect([failure.text, failure.file, failure.line]).toEqual([
    'nowhere.js:3: bad (in plugin "lint")',
    undefined,
    undefined,
  ]);
});

test('an error that wraps that of a tool has its place', () => {
  const cause = Object.assign(new Error('bad'), { file: __filename, line: 2, column: 5 });
  expect(toFailure(new Error('styles failed', { cause }))).toMatchObject({ file: __filename, line: 2, column: 5 });
});

test('an error that many others share as their cause is told once', () => {
  let error = new Error('root');
  for (let depth = 0; depth < 7; depth++) error = new AggregateError(Array(30).fill(error), 'many');
  expect(toFailure(error).text.match(/Error: root/g)).toHaveLength(1);
});

test("an ordinary error's field called file is no place, unless that file exists", () => {
  const failure = toFailure(Object.assign(new Error('no such table'), { file: 'parse_relation.c', line: '1180' }));
  expect([failure.summary, failure.file]).toEqual(['Error: no such table', __filename]);
});
