// The package suite runs a real Node 16. Here a runtime only says that it is another.
import { describe, expect, test } from 'vitest';
import { GULP_ANT } from './support/job';
import { occurrences, project } from './support/project';

const GULPFILE = `configure({ logger: 'xml' });
  exports.default = async () => {
    for (const priority of ['error', 'warn', 'info', 'verbose']) log[priority]('a line at %s', priority);
  };`;

function pretending(versions: object) {
  const claims = Object.entries(versions).map(
    ([name, value]) => `Object.defineProperty(process.versions, '${name}', { value: '${value}' });`,
  );
  const app = project(GULPFILE, { files: { 'runtime.js': claims.join('\n') } });
  const run = (script: string, ...args: string[]) => app.node(['--require', './runtime.js', script, ...args]);
  return { run, gulp: () => run(app.path('node_modules/gulp/bin/gulp.js')) };
}

describe.concurrent.each([
  ['Bun 1.3.0', { bun: '1.3.0' }],
  ['Node 18.0.0', { node: '18.0.0' }],
])('on %s', (name, versions) => {
  test('the build is plain, one line says why, and the lines of `log` are printed', async () => {
    const { status, stdout, stderr } = await pretending(versions).gulp();
    const aside = `gulp-ant-loggers: This needs Node 20 or later, so on ${name} it logs nothing.\n`;
    expect([status, stderr]).toEqual([0, `${aside}a line at error\na line at warn\n`]);
    expect(stdout).toMatch(/Starting 'default'\.\.\.\na line at info\n.*Finished 'default'/);
  });

  test('-exec runs its command, and keeps the status', async () => {
    const { run } = pretending(versions);
    const { status, stdout, stderr } = await run(GULP_ANT, '-exec', 'sh', '-c', 'echo built; exit 3');
    expect([status, stdout, occurrences(stderr, '\n')]).toEqual([3, 'built\n', 1]);
    expect((await run(GULP_ANT, '-exec', 'no-such-program')).status).toBe(127);
    expect((await run(GULP_ANT, '-exec', 'sh', '-c', 'kill $$')).signal).toBe('SIGTERM');
  });

  test('a replay, which has read no log, fails', async () => {
    expect((await pretending(versions).run(GULP_ANT, '--replay', 'reports')).status).toBe(2);
  });
});

test.concurrent('on a Node that cannot read the flags of gulp-ant, that command says what to run', async () => {
  const { status, stderr } = await pretending({ node: '14.0.0' }).run(GULP_ANT);
  expect([status, stderr]).toEqual([1, expect.stringContaining('Run gulp in place of gulp-ant.')]);
});
