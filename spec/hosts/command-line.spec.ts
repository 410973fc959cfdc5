import { describe, expect, test } from 'vitest';
import { gruntProject } from '../support/grunt';
import { MAJORS, occurrences, project } from '../support/project';

const GULPFILE = `exports.fine = async () => console.log('all is well');
  exports.deploy = async () => console.log('deployed');`;

describe.concurrent.each(MAJORS)('gulp %i', (major) => {
  test('without a default task, the block lists the targets', async () => {
    const { status, stderr } = await project(GULPFILE, { major }).gulp([]);
    expect(status).toBe(1);
    expect(stderr).toContain('does not exist in the project "app". Its targets are: fine, deploy\n');
  });

  test('a property that gulp would take for --tasks is refused, with the spelling that works', async () => {
    const app = project(GULPFILE, { major });
    const { status, stderr } = await app.gulp(['fine', '-DTarget=prod', '--listener', 'junit']);
    expect([status, app.exists('junit.xml')]).toEqual([1, false]);
    expect(stderr).toContain('Write -D Target=… with a space');
    for (const words of [['-D', 'Target=prod'], ['-DPORT=80'], ['-Dmime.Type=text']])
      expect((await app.gulp(['fine', ...words])).stdout).toContain('[fine] all is well');
  });

  test("a word after one of our switches is the gulpfile's value, unless it is a task", async () => {
    const app = project(`${GULPFILE} exports.default = exports.deploy;`, { major });
    expect((await app.gulp(['fine', '--verbose', '2'])).status).toBe(0);
    expect((await app.gulp(['--verbose', '2'])).stdout).toContain('deployed');
    expect((await app.gulp(['--debug', 'yes', '--verbose', 'fine'])).stdout).not.toContain('deployed');
    expect((await app.gulp(['--verbose', 'fien'])).stderr).toContain('Did you mean "fine"?');
  });
});

test.concurrent('a gulpfile that fails to load has its error told, although the settings are wrong too', async () => {
  const { status, stderr } = await project(`throw new Error('no config');`).gulp(['--logger', 'xlm']);
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/Unknown logger "xlm"[^]*BUILD FAILED\nError: no config/),
  ]);
});

test.concurrent('a Gruntfile that fails to load has its error told, although the settings are wrong too', async () => {
  const { status, all } = await gruntProject(`throw new Error('no config');`).grunt(['--logger=xlm']);
  expect([status, occurrences(all, 'Unknown logger "xlm"')]).toEqual([1, 1]);
  expect(all).toContain('no config');
});

test.concurrent('a gulpfile that exits as it loads has its output shown, although the settings are wrong', async () => {
  const { status, all } = await project(`console.error('Set API_URL.'); process.exit(3);`).gulp(['--logger', 'xlm']);
  expect([status, all]).toEqual([3, expect.stringMatching(/Unknown logger "xlm"[^]*Set API_URL[^]*BUILD FAILED/)]);
});
