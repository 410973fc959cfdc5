// Ctrl-C reaches a child and gulp at once, but on a busy machine the thread that takes gulp's signal may queue it late.
// Linux cannot be made to do that, so the preloaded file plays such a thread once the child has made the file `taken`.
import { expect, test } from 'vitest';
import { project, RECORD, verdicts } from '../support/project';

const SLOW_THREAD = `const fs = require('fs'), { openSync } = fs, { kill } = process;
  let looksLeft = Number(process.env.LOOKS);
  fs.openSync = (path, ...rest) => {
    const isSlow = String(path).startsWith('/proc/self/task/') && fs.existsSync('taken');
    if (isSlow && --looksLeft === 0) kill(process.pid, 'SIGINT');
    return openSync(isSlow && looksLeft > 0 ? 'in-handler' : path, ...rest);
  };`;
const FILES = { 'slow.js': SLOW_THREAD, 'in-handler': 'State:\tR (running)\nSigBlk:\tfffffffe7ffbfeff\n' };

async function build(first: string, flags: string[], LOOKS = '40') {
  const source = `const shell = (script) => ['sh', ['-c', script], { stdio: 'inherit' }];
    exports.t = series(function first(done) { ${first} }, async function deploy() { fs.writeFileSync('deployed', ''); });`;
  const app = project(source, { files: FILES });
  const words = ['--require', './slow.js', 'node_modules/gulp/bin/gulp.js', 't', ...flags];
  return { app, ...(await app.node(words, { env: { LOOKS } })) };
}

const KILLED = `shell('touch taken; kill -INT $$')`;
const TIDY = `shell('sleep 0.1; touch taken')`;

test.concurrent.each([
  ['that it kills', `cp.spawn(...${KILLED}).on('close', () => done());`],
  ['that tidies up and exits with 0', `cp.spawn(...${TIDY}).on('close', () => done());`],
  ['that has closed its output', `cp.spawn(...shell('exec >&- 2>&-; sleep 0.1; touch taken')).on('exit', done);`],
  ['whose listeners were removed', `cp.spawn(...${TIDY}).removeAllListeners('exit').on('exit', done);`],
  ['that is synchronous', `cp.spawnSync(...${KILLED}); done();`],
])('a Ctrl-C that is heard of after the end of a child %s still ends the build there', async (_, first) => {
  const [alone, recorded] = [await build(first, []), await build(first, RECORD)];
  for (const { app, signal, stderr } of [alone, recorded]) {
    expect([signal, app.exists('deployed')]).toEqual(['SIGINT', false]);
    expect(stderr).toMatch(/interrupted by SIGINT[^]*"first" was waiting for its child/);
  }
  expect(verdicts(recorded.app.events())).toEqual({ first: 'aborted' });
});

test.concurrent('a thread that blocks signals for good does not stop the build', async () => {
  const { app, status } = await build(`cp.spawn(...${TIDY}).on('close', done);`, [], 'Infinity');
  expect([status, app.exists('deployed')]).toEqual([0, true]);
});
