// Installs the package as users do, with npm and from the registry, into folders outside the checkout.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { mailServer } from '../support/mail';
import { cleanEnv, launch } from '../support/process';
import { ROOT, scratchFolder } from '../support/project';
import { parseXml } from '../support/xml';

const INSTALL_TIME = 600_000;
const packed = mkdtempSync(join(tmpdir(), 'packed-'));
let tarball;
let files;

async function succeed(cwd: string, command: string, ...args: string[]) {
  const result = await launch(command, args, { cwd }).done;
  expect(result.status, result.all).toBe(0);
  return result.stdout;
}

beforeAll(async () => {
  const [details] = Object.values(
    JSON.parse(await succeed(ROOT, 'npm', 'pack', '--json', '--pack-destination', packed)),
  );
  tarball = join(packed, details.filename);
  files = details.files.map(({ path }) => path);
}, INSTALL_TIME);
afterAll(() => rmSync(packed, { recursive: true }));

test('the tarball holds only what users need', () => {
  const others = files.filter((path) => !/^dist\/.*\.(?:js|d\.ts)$|^docs\//.test(path));
  expect(others.sort()).toEqual(['CHANGELOG.md', 'LICENSE', 'README.md', 'dist/later.txt', 'log.xsl', 'package.json']);
});

test('publint and arethetypeswrong find nothing wrong', async () => {
  expect(await succeed(ROOT, 'npx', 'publint', 'run', tarball, '--strict')).not.toMatch(/Errors|Warnings/);
  expect(await succeed(ROOT, 'npx', 'attw', tarball, '--exclude-entrypoints', 'log.xsl')).toContain(
    'No problems found',
  );
});

const GULPFILE = `require('gulp-ant-loggers');
exports.build = async function build() { console.log('built'); if (process.env.BREAK) throw new Error('broken'); };`;

test.each([
  ['the tarball', 5],
  ['the tarball', 4],
  ['a git URL', 5],
])(
  'installed from %s beside gulp %i, it logs a passing and a failing build',
  { timeout: INSTALL_TIME },
  async (source, major) => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'package.json'), '{ "name": "app" }');
    writeFileSync(join(cwd, 'gulpfile.js'), GULPFILE);
    await succeed(
      cwd,
      'npm',
      'install',
      `gulp@${major}`,
      source === 'a git URL' ? `git+${pathToFileURL(ROOT)}` : tarball,
    );

    for (const status of [0, 1]) {
      const run = async (command: string, ...args: string[]) => {
        const env = cleanEnv({ BREAK: status ? 'yes' : '' });
        const result = await launch(join(cwd, 'node_modules/.bin', command), ['build', ...args], { cwd, env }).done;
        expect(result.status, result.all).toBe(status);
        return result;
      };
      const hasFailed = (xml: string) => Number('error' in parseXml(xml).attributes);
      const server = await mailServer();

      expect((await run('gulp', '--logger', 'color')).stdout).toContain('\x1b[2;36m    [build] built\x1b[m\n');
      expect(hasFailed((await run('gulp', '--logger', 'xml')).stdout)).toBe(status);
      await run('gulp', '--logger', 'mail', '--listener', 'xml', ...server.flags());
      expect(server.mails).toMatchObject([
        { subject: status ? 'Build Failure' : 'Build Success', text: expect.stringContaining('[build] built') },
      ]);
      expect(hasFailed(readFileSync(join(cwd, 'log.xml'), 'utf8'))).toBe(status);

      writeFileSync(join(cwd, 'log4j.properties'), readFileSync(join(ROOT, 'spec/ant/twin/log4j.properties')));
      const listeners = ['log4j', 'junit', 'html', 'json'].flatMap((name) => ['-listener', name]);
      expect((await run('gulp-ant', '-logger', 'ci', ...listeners)).stderr).not.toContain('gulp-ant-loggers:');
      for (const name of ['log4j.log', 'junit.xml', 'log.html', 'log.jsonl'])
        expect(readFileSync(join(cwd, name), 'utf8')).toContain('built');
    }
  },
);
