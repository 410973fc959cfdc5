import { expect, test } from 'vitest';
import { mailListener } from '../support/grunt';
import { INNER, reading, withPackages } from '../support/packages';
import { occurrences } from '../support/project';

test.concurrent.each([
  ['its output is piped', '| cat'],
  ['its output is redirected', '>out.txt; cat out.txt'],
  ['its errors are redirected', '2>err.txt'],
])("behind a shell that has the build's streams, a child is plain if %s", async (_, rest) => {
  const source = `${INNER} exports.default = () => cp.spawn('$NODE $GULP inner ${rest}', { shell: true, ...inherit });`;
  const { stdout } = await withPackages(source, {}).gulp();
  // The child's stderr takes a shorter way than its stdout, so that line can come anywhere.
  expect(stdout.replace('  [default] err\n', '')).toMatch(
    /\[default\] .*Starting 'inner'\.\.\.\n {2}\[default\] out\n.*Finished 'inner'/,
  );
  expect(['BUILD ', 'Buildfile', '\x1e'].map((part) => occurrences(stdout, part))).toEqual([1, 1, 0]);
});

test.concurrent(
  'so is a child that inherits the streams of a piped one, and one that is started while the gulpfile loads',
  async () => {
    const source = `if (!process.argv[2]) fs.writeFileSync('seen.txt', execSync('$NODE $GULP middle') + fs.readdirSync('.'));
    ${INNER} exports.middle = () => sub('.', 'inner'); exports.default = async () => {};`;
    const app = withPackages(source, {});
    await app.gulp([], { env: { GULP_ANT_ARGS: '--listener junit' } });
    expect(app.read('seen.txt')).toContain("Finished 'inner'");
    expect(app.read('seen.txt')).not.toMatch(/BUILD|junit/);
  },
);

test.concurrent.each([
  ['is plain', '', "Finished 'inner'"],
  ['was given a logger', '--logger github', '::group::inner'],
])('a piped child that %s leaves reports, mail and the step summary to its parent', async (_, flag, text) => {
  const server = await mailListener();
  const app = reading(`$NODE $GULP inner ${flag}`);
  const listeners = ['xml', 'junit', 'json', 'html'].map((name) => `--listener=${name}`);
  const GULP_ANT_ARGS = ['--logger=github', '--log-file=build.log', ...listeners, ...server.flags].join(' ');
  await app.gulp([], { env: { GULP_ANT_ARGS, GITHUB_STEP_SUMMARY: app.path('step.md') } });
  expect(app.read('seen.txt')).toContain(text);
  expect(app.read('files.txt').split(' ').sort().join(' ')).toBe(
    'build.log gulpfile.js log.jsonl node_modules package.json recorder.js seen.txt',
  );
  expect(server.subjects()).toEqual(['Build Success']);
  expect(occurrences(app.read('step.md'), 'BUILD SUCCESSFUL')).toBe(1);
});

test.concurrent('a piped script that attaches a logger by itself keeps it', async () => {
  const app = reading('$NODE script.js');
  app.write(
    'script.js',
    `const taker = new (require('undertaker'))(); require('gulp-ant-loggers/api').attach(taker);
    taker.task('own', async () => console.log('hello')); taker.series('own')(() => {});`,
  );
  await app.gulp();
  expect(app.read('seen.txt')).toContain('[own] hello\n\nBUILD SUCCESSFUL');
});

test.concurrent("a piped child in another package writes that package's report", async () => {
  const app = withPackages(`exports.default = async () => void execSync('$NODE $GULP --cwd ui inner');`, { ui: INNER });
  await app.gulp([], { env: { GULP_ANT_ARGS: '--listener junit' } });
  expect(app.read('ui/junit.xml')).toContain('name="inner"');
});

test.concurrent(
  'a child that loads only after its parent has failed leaves the report and the mail alone',
  async () => {
    const server = await mailListener();
    const late = 'while [ ! -e go ]; do sleep 0.05; done; $NODE $GULP inner';
    const app = withPackages(
      `${INNER} exports.default = (done) => { cp.spawn('${late}', { shell: true, ...inherit }); done('no luck'); };`,
      {},
    );
    const { child, done } = app.start([], { env: { GULP_ANT_ARGS: ['--listener=junit', ...server.flags].join(' ') } });
    await new Promise((resolve) => child.on('exit', resolve));
    app.write('go', '');
    expect((await done).stdout).toContain('out\n');
    expect(app.read('junit.xml')).toContain('no luck');
    expect(server.subjects()).toEqual(['Build Failure']);
  },
);

test.concurrent.each([
  ['text that is no handshake', 'yes'],
  [
    'a build of long ago',
    JSON.stringify({
      pid: 2 ** 30,
      time: 0,
      consoles: [],
      choices: [],
      loading: [],
      settings: { files: [], sent: [] },
    }),
  ],
])('%s in the variable changes nothing', async (_, GULP_ANT_PARENT) => {
  const { stdout } = await withPackages(INNER, {}).gulp(['inner'], { env: { GULP_ANT_PARENT } });
  expect(stdout).toContain('[inner] out\n\nBUILD SUCCESSFUL');
});

test.concurrent.each([
  ['summary', 'BUILD SUCCESSFUL'],
  ['junit', "Finished 'inner'"],
])('a piped child that is given the listener %s prints "%s"', async (listener, text) => {
  const app = reading(`$NODE $GULP inner --listener ${listener}`);
  await app.gulp();
  expect(app.read('seen.txt')).toContain(text);
});
