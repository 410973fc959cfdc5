import { expect, test } from 'vitest';
import { play } from '../support/events';
import { occurrences, project } from '../support/project';

test.concurrent(
  'of two builds that are told to write the same files, the second says so and writes others',
  async () => {
    const app = project(
      `exports.a = async () => { console.log('from a'); await told('go'); console.log('from a'); }; exports.b = async () => console.log('from b');`,
    );
    const flags = ['--log-file', 'logs/build.log', '--listener', 'json', '--listener', 'default'];
    const first = app.start(['a', ...flags]);
    await first.printed('from a');
    const { stderr } = await app.gulp(['b', ...flags]);
    app.write('go', '');
    expect((await first.done).stderr).toBe('');
    expect(stderr).toContain(
      `Another build is writing ${app.path('logs/build.log')}, so this one writes ${app.path('logs/build.2.log')}.`,
    );
    expect(stderr).toContain('log.2.jsonl');
    const owners = (name) => ['from a', 'from b'].map((text) => occurrences(app.read(name), text));
    expect(['logs/build.log', 'log.jsonl', 'logs/build.2.log', 'log.2.jsonl'].map(owners)).toEqual([
      [2, 0],
      [2, 0],
      [0, 1],
      [0, 1],
    ]);
    expect((await app.gulp(['b', ...flags])).stderr).toBe('');
  },
);

const SPLIT = `exports.t = async () => { for (const piece of ['using made-', 'up-val', 'ue\\n']) { process.stdout.write(piece); await pause(1); } console.log('::add-mask::declared-value'); console.log('declared-value'); };`;
const env = { DEPLOY_TOKEN: 'made-up-value' };

test.concurrent.each(['gulp', 'default', './own.js'])(
  'a secret that is split over writes is masked in the log file of the logger %s',
  async (logger) => {
    const own = `let out; exports.setOutputPrintStream = (given) => (out = given); exports.messageLogged = ({ message }) => [...message, '\\n'].forEach((each) => out.write(each));`;
    const app = project(SPLIT, { files: { 'own.js': own } });
    await app.gulp(['t', '--logger', logger, '--log-file', 'b.log'], { env });
    expect(app.read('b.log')).toContain('using ***\n');
    expect(app.read('b.log')).not.toMatch(/made-|declared-value/);
  },
);

test.concurrent('--logger ci masks the console on Jenkins', async () => {
  const { stdout } = await project(SPLIT).gulp(['t', '--logger', 'ci'], {
    env: { ...env, JENKINS_URL: 'x', BUILD_ID: '1' },
  });
  expect(stdout).toMatch(/\[t\] using \*\*\*\n::add-mask::\*\*\*\n.*\[t\] \*\*\*\n/);
});

test('a mask inside ::stop-commands:: stays there, and one after it goes first', () => {
  const lines = ['::stop-commands::token', '::add-mask::inside', '::token::', '::add-mask::outside'];
  const { stdout } = play((build) => build.start('t').say(lines.join('\n')), '--logger github --emacs');
  expect(stdout.split('\n').filter((line) => lines.includes(line))).toEqual([lines[3], ...lines.slice(0, 3)]);
});
