// A build may remove node_modules, this package included, or its own folder at any point.
import { describe, expect, test } from 'vitest';
import { project } from '../support/project';
import { installCopies, PRUNE } from '../support/pruning';
import { parseXml } from '../support/xml';
import { OUTPUTS, startOn } from './rig';

const WORK = `function first() { console.log('packing'); return cp.spawn('echo', ['packed'], { stdio: 'inherit' }); },
  async function second() { execSync('echo shipped', { stdio: 'inherit' }); }`;
const REPORTS = ['xml', 'junit', 'html', 'json', 'summary'].flatMap((name) => ['--listener', name]);

function expectLogged({ status, all }, expected = 0) {
  expect(status, all).toBe(expected);
  expect(all).toMatch(/\[first\] packing\n *\[first\] packed\n[^]*\[second\] shipped\n/);
  expect(all).not.toContain('gulp-ant-loggers:');
}

describe.concurrent.each(OUTPUTS)('on a %s', (output) => {
  test.each([[[]], [REPORTS]])('a build that has pruned its packages is logged, with %j', async (flags) => {
    const app = project(`exports.t = series(${PRUNE}, ${WORK}, async () => { throw new Error('the end'); });`);
    installCopies(app, ['xmlbuilder2', '@lydell/node-pty', `@lydell/node-pty-${process.platform}-${process.arch}`]);
    const result = await startOn(app, output, ['t', ...flags]).done;
    expectLogged(result, 1);
    expect(result.all).toMatch(/BUILD FAILED\n.*\nError: the end/);
    if (flags.length === 0) return;
    expect(parseXml(app.read('log.xml')).attributes.error).toContain('the end');
    for (const report of ['junit.xml', 'log.html', 'log.jsonl']) expect(app.read(report)).toContain('the end');
  });

  test('a build that has deleted its current folder is logged', async () => {
    const leave = `async () => { fs.mkdirSync('gone'); process.chdir('gone'); fs.rmdirSync('../gone'); }`;
    const app = project(`exports.t = series(${leave}, ${WORK});`);
    const result = await startOn(app, output, ['t', ...REPORTS]).done;
    // Node starts no thread there, and without one a synchronous child must keep the real terminal.
    if (output === 'terminal') {
      expect([result.status, result.all]).toEqual([
        0,
        expect.stringMatching(/\[first\] packed\n.*in no report[^]*\nshipped\n/),
      ]);
      expect(app.read('log.xml')).toContain('echo shipped" is missing');
    } else {
      expectLogged(result);
      expect(app.read('log.xml')).toContain('shipped');
    }
  });
});

test('a report is written although the build has deleted its folder', async () => {
  const app = project(`exports.t = series(async () => fs.rmSync(__dirname, { recursive: true }), ${WORK});`);
  expectLogged(await app.gulp(['t', '--listener', 'junit']));
  expect(app.read('junit.xml')).toContain('shipped');
});
