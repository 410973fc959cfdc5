import { expect, test } from 'vitest';
import { sleep } from '../../lib/system/clock';
import { batch } from '../../lib/events/batch';
import { Secrets } from '../../lib/secrets/secrets';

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
