import { expect, test } from 'vitest';
import { project } from '../support/project';

const REPORTS = { xml: 'log.xml', junit: 'junit.xml', html: 'log.html', json: 'log.jsonl' };
const LISTENERS = Object.keys(REPORTS).flatMap((name) => ['--listener', name]);

const CHANGES = {
  set: 'process.env.A_TOKEN = value',
  'set through an alias': 'env.B_TOKEN = value',
  'changed through an alias': 'env.OLD_TOKEN = value',
  'put in a URL': 'env.DATABASE = `x://me:${value}@host`',
  'put in a URL that replaces an ordinary value': 'env.MODE = `x://me:${value}@host`',
  'loaded from a file': `fs.writeFileSync('.env', 'C_TOKEN=' + value); process.loadEnvFile()`,
  'set for a child, and deleted': `env.D_TOKEN = value; execSync('true'); delete env.D_TOKEN`,
  'in a new process.env': 'process.env = { E_TOKEN: value }',
  'in a process.env that is defined anew': `Object.defineProperty(process, 'env', { value: { F_TOKEN: value } })`,
};

test.concurrent('however a secret gets into the environment, the log file masks it in the next line', async () => {
  const steps = Object.entries(CHANGES).map(
    ([name, change], index) => `{ const value = 'made-up-value-${index}'; ${change}; console.log('${name}:', value); }`,
  );
  const app = project(`const { env } = process; delete env.GONE_TOKEN;
    exports.default = async () => { ${steps.join('\n')} process.env = env; console.log('deleted: a-deleted-value'); };`);
  const env = { OLD_TOKEN: 'an-older-value', GONE_TOKEN: 'a-deleted-value', MODE: 'plain' };
  await app.gulp(['-l', 'out.log', '--listener', 'junit'], { env });
  expect(app.read('out.log').match(/(?<=\[default\] ).*/g)).toEqual(
    [...Object.keys(CHANGES), 'deleted'].map((name) => `${name}: ***`),
  );
});

test.concurrent('process.env stays the real object in a plain property, which a test may replace', async () => {
  const app = project(undefined, {
    files: {
      'gulpfile.js': `const before = Object.getOwnPropertyDescriptor(process, 'env'); require('gulp-ant-loggers');
        exports.default = async () => {
          const now = Object.getOwnPropertyDescriptor(process, 'env');
          require('assert').deepStrictEqual(now, before);
          for (const fake of [{ A_TOKEN: 'made-up-value', PORT: 80 }, null]) {
            process.env = fake; process.stdout.write([now.value === before.value, 'get' in now, 'made-up-value\\n'].join(' '));
          }
          process.env = now.value;
        };`,
    },
  });
  const { status, stderr } = await app.gulp(['-l', 'out.log', ...LISTENERS]);
  expect([status, stderr]).toEqual([0, '']);
  expect(app.read('out.log').match(/true false \*\*\*/g)).toHaveLength(2);
});

test.concurrent.each([
  ['its task has ended', `series(async () => leak(), async () => process.kill(process.pid, 'SIGKILL'))`],
  ['a child has started', `async () => { leak(); execSync('kill -9 ' + process.pid); }`],
])('the reports of a build that is killed mask a value that was printed first, once %s', async (_, task) => {
  const app = project(`function leak() { console.log('got made-up-value'); process.env.A_TOKEN = 'made-up-value'; }
    exports.default = ${task};`);
  await app.gulp(LISTENERS);
  for (const name of Object.values(REPORTS)) {
    expect(app.read(name)).toMatch(/The build died/);
    expect([app.read(name).includes('got ***'), app.read(name).includes('made-up-value')]).toEqual([true, false]);
  }
});
