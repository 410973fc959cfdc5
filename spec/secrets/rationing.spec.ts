import { expect, test } from 'vitest';
import { sleep } from '../../lib/system/clock';
import { batch } from '../../lib/events/batch';
import { Secrets } from '../../lib/secrets/secrets';
import { project } from '../support/project';

test('an environment that is slow to read is not read for every line', () => {
  let readings = 0;
  const secrets = new Secrets({
    get SLOW() {
      readings++;
      sleep(110);
      return 'plain';
    },
  });
  for (let line = 0; line < 20; line++) secrets.mask('');
  expect(readings).toBeLessThan(5);
});

test('a secret that was set between two long writes is masked in the second', () => {
  const variables: Record<string, string> = {};
  const secrets = new Secrets(variables);
  function lastOfWrite(last: string) {
    batch(() => {
      for (let line = 0; line < 100; line++) secrets.mask(`line ${line}`);
      last = secrets.mask(last);
    });
    return last;
  }
  expect(lastOfWrite('using hunter2hunter2')).toBe('using hunter2hunter2');
  variables.API_TOKEN = 'hunter2hunter2';
  expect(lastOfWrite('using hunter2hunter2')).toBe('using ***');
});

test.each([
  ['a name of its own', 'A_TOKEN', '48151623'],
  ['a new value', 'OLD_TOKEN', '48151623'],
  ['a URL', 'DATABASE', 'x://me:48151623@host'],
])('after a flood of lines, a secret with %s is masked from the next task or spawn on', (_, name, value) => {
  const variables: Record<string, string> = { OLD_TOKEN: 'an-older-value' };
  const secrets = new Secrets(variables);
  for (let line = 0; line < 200_000; line++) secrets.mask('step');
  variables[name] = value;
  secrets.expectNew();
  expect(secrets.mask('step 48151623')).toBe('step ***');
});

test('a secret that a task sets and prints right after the flood of another is masked in the log file', async () => {
  const app = project(`const flood = (done) => { for (let i = 0; i < 2000; i++) console.log('step'); done(); };
    const pairs = Array.from({ length: 40 }, (_, i) => {
      require('gulp').task('login' + i, (done) => { console.log('got', (process.env.API_TOKEN = 'madeupvalue' + i + '!')); done(); });
      return [flood, 'login' + i];
    });
    exports.default = series(pairs.flat());`);
  await app.gulp(['--log-file', 'build.log']);
  expect(app.read('build.log').match(/got .*/g)).toEqual(Array(40).fill('got ***'));
});

test('a build that masks nothing reads the environment only once', () => {
  let readings = 0;
  const secrets = new Secrets(() => (readings++, {}));
  for (let task = 0; task < 10; task++) secrets.expectNew();
  expect(readings).toBe(1);
});
