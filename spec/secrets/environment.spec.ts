import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PACKAGE, project } from '../support/project';

const dist = (name: string) => `require(${JSON.stringify(join(PACKAGE, 'dist', name))})`;
const START = `const { env } = process; const { watchedEnvironment, unwatchEnvironment } = ${dist('capture/environment')};
  const secrets = new (${dist('events/secrets')}.Secrets)(watchedEnvironment()); const value = 'made-up-value';`;

async function run(script: string) {
  const app = project(undefined, { files: { '.env': 'A_TOKEN=made-up-value\n' } });
  const env = { OLD_TOKEN: 'an-older-value', MODE: 'plain' };
  return (await app.node(['-e', START + script], { env })).all;
}

test.each([
  ['set', 'process.env.A_TOKEN = value'],
  ['set through an alias', 'env.A_TOKEN = value'],
  ['changed through an alias', 'env.OLD_TOKEN = value'],
  ['put in a URL', 'env.DATABASE = `x://me:${value}@host`'],
  ['set and deleted', 'process.env.A_TOKEN = value; delete process.env.A_TOKEN'],
  ['loaded from a file', 'process.loadEnvFile()'],
  ['in a new process.env', 'process.env = { A_TOKEN: value }'],
  ['in a process.env that is put back', 'process.env = { A_TOKEN: value }; process.env = env'],
  ['in a process.env that is defined anew', `Object.defineProperty(process, 'env', { value: { A_TOKEN: value } })`],
])('a secret that is %s after much output is masked in the next line', async (_, change) => {
  const script = `for (let step = 0; step < 50000; step++) secrets.mask('step ' + step);
    ${change}; console.log(secrets.mask('using ' + value));`;
  expect(await run(script)).toBe('using ***\n');
});

test('a secret of digits is told from the counters before it', async () => {
  const script = `for (let step = 0; step < 50000; step++) secrets.mask('step ' + step);
    env.A_TOKEN = '48151623'; console.log(secrets.mask('step 48151623'));`;
  expect(await run(script)).toBe('step ***\n');
});

test('a URL that replaces an ordinary value is masked in the next line', async () => {
  const script = `for (let step = 0; step < 50000; step++) secrets.mask('step ' + step);
    env.MODE = 'x://me:' + value + '@host'; console.log(secrets.mask(env.MODE));`;
  expect(await run(script)).toBe('x://me:***@host\n');
});

test('a secret that was deleted before the first line is masked', async () => {
  expect(await run(`delete env.OLD_TOKEN; console.log(secrets.mask('an-older-value'))`)).toBe('***\n');
});

test('process.env stays the real object, and is a plain property again afterwards', async () => {
  const script = `const heir = Object.create(process); heir.env = {};
    console.log(process.env === env, structuredClone(process.env).MODE, { ...process }.env === env);
    unwatchEnvironment(); const { value: now, writable } = Object.getOwnPropertyDescriptor(process, 'env');
    console.log(now === env, writable);`;
  expect(await run(script)).toBe('true plain true\ntrue true\n');
});
