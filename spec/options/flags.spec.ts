import { describe, expect, test } from 'vitest';
import { BUILT_INS, findBuiltIn } from '../../lib/reporting/built-ins';
import { play, refusal } from '../support/events';
import { MAJORS, project } from '../support/project';

const TASKS = `exports.default = async () => fs.writeFileSync('default-ran', ''); exports.other = async () => console.error('other');
  exports.build = async () => { fs.writeFileSync('build-ran', ''); for (const level of ['error', 'warn', 'info', 'verbose', 'debug']) log[level](level); };`;
const shown = ({ all }) => [...all.matchAll(/\[build\] (\w+)/g)].map(([, level]) => level).sort();
const upTo = (count: number) => ['error', 'warn', 'info', 'verbose', 'debug'].slice(0, count).sort();

/** Each row on gulp 5, and on gulp 4 too where gulp-cli's own reading of the flags takes part. */
const onHosts = (shared: unknown[][], ours: unknown[][] = []) => [
  ...[...shared, ...ours].map((row) => [5, ...row]),
  ...shared.map((row) => [4, ...row]),
];

test.each([
  ['', 3],
  ['--quiet', 2],
  ['--verbose', 4],
  ['--debug', 5],
])("the flags '%s' show %i priorities", (flags, count) => {
  function script(build) {
    const task = build.start('build');
    for (const level of upTo(5)) task.say(level, level);
  }
  expect(shown(play(script, flags))).toEqual(upTo(count));
});

test.concurrent.each(
  onHosts(
    [
      ['--debug build', 5],
      ['other --verbose build --own-flag value', 4],
      ['-L build', 1],
      ['-LLLL build', 5],
    ],
    [
      ['--quiet build', 2],
      ['-LL build', 2],
      ['-LL --verbose build', 4],
      ['--grouped build --verbose=false', 3],
    ],
  ),
)('on gulp %i, gulp %s runs build and shows %i priorities', async (major, args, count) => {
  const app = project(TASKS, { major });
  const result = await app.gulp(args.split(' '));
  expect([result.status, shown(result), app.exists('default-ran')]).toEqual([0, upTo(count), false]);
});

test.concurrent.each(
  onHosts(
    [
      ['build --logger xlm', 'Unknown logger "xlm". Did you mean "xml"?'],
      ['build --logfile out.log', 'gulp cannot take --logfile. Write --log-file, or run gulp-ant'],
      ['-logger xml build', 'gulp cannot take -logger. Write --logger, or run gulp-ant'],
      ['--verbose biuld', 'Target "biuld" does not exist'],
    ],
    [
      ['build --listener ./missing.js', 'Cannot load the listener "./missing.js": there is no such file'],
      ['build --log-file --quiet', '--log-file needs a value.'],
      ['build -D =25', '-D =25 needs a key and a value. Write -D key=value.'],
    ],
  ),
)('on gulp %i, gulp %s stops before any task', async (major, args, message) => {
  const app = project(TASKS, { major });
  const { status, stderr } = await app.gulp(args.split(' '));
  expect([status, stderr]).toEqual([1, expect.stringContaining(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect([app.exists('build-ran'), app.exists('default-ran')]).toEqual([false, false]);
});

test.each([
  ['--listener org.apache.tools.ant.listener.MailLoger', 'Did you mean "MailLogger"?'],
  ['--logger', '--logger needs a value. Write --logger NAME.'],
  ['--log-file package.json/out.log', 'Cannot write the log file'],
  ['--logger xml --log-file src', 'Cannot write the log file'],
  ['--propertyfile missing.properties', 'missing.properties: there is no such file.'],
])('%s is refused in the same way', (flags, message) => {
  expect(refusal(flags, { files: { 'package.json': '{}', 'src/a': '' } })).toContain(message);
});

describe.concurrent.each(MAJORS)('on gulp %i', (major) => {
  test("--silent leaves tasks' own output and failures", async () => {
    const app = project(`${TASKS} exports.bad = (done) => done('broken');`, { major });
    expect(await app.gulp(['--silent', 'build'])).toMatchObject({ stdout: 'warn\ninfo\n', stderr: 'error\n' });
    expect((await app.gulp(['bad', '-S'])).stderr).toContain('BUILD FAILED\nbroken');
  });

  test("flags.silent in gulp's config file is --silent wherever gulp heeds it", async () => {
    const silent = 'exports.flags = { silent: true };';
    const app = project(TASKS, { major, files: { '.gulp.js': silent } });
    const { all } = await app.gulp(['build', '--silent']);
    expect([(await app.gulp(['build'])).all, (await app.gulpAnt(['build'])).all]).toEqual([all, all]);
    const other = project(TASKS, { major, files: { 'home/.gulp.js': silent } });
    const HOME = other.path('home');
    const isSilent = async (env) => (await other.gulp(['default'], { env })).all === '';
    // gulp-cli 3 loads the file in the home folder, but does not use its flags.
    expect([await isSilent({ HOME, PLAIN: '1' }), await isSilent({ HOME })]).toEqual([major === 4, major === 4]);
  });
});

test.concurrent.each(
  onHosts(
    [
      [{ logLevel: 1 }, '', 1],
      [{ logLevel: 1 }, '-LLL', 3],
      [{ silent: true }, '--no-silent', 3],
    ],
    [
      [{ logLevel: 2 }, '', 2],
      [{ logLevel: 4 }, '', 5],
      [{ logLevel: 1 }, '--verbose', 4],
    ],
  ),
)("gulp %i's config file with %j, and the flags '%s', shows %i priorities", async (major, flags, flag, count) => {
  const app = project(TASKS, { major, files: { '.gulp.js': `exports.flags = ${JSON.stringify(flags)};` } });
  expect(shown(await app.gulp(`build ${flag}`.trim().split(' ')))).toEqual(upTo(count));
});

test.concurrent('a gulpfile can keep --debug for itself', async () => {
  const app = project(`configure({ flags: false }); ${TASKS}`);
  const result = await app.gulp(['build', '--debug', 'sourcemaps', '--logger'], {
    env: { GULP_ANT_ARGS: '--verbose' },
  });
  expect([result.status, shown(result)]).toEqual([0, upTo(4)]);
});

test.concurrent('the command line beats GULP_ANT_ARGS, which beats configure, and -D beats a file', async () => {
  const app = project(
    `configure({ level: 'debug', logger: 'xml', properties: { a: 'code', b: 'code', c: 'code', d: 'code', e: 1 },
      listeners: [{ buildStarted: ({ project }) => console.log(JSON.stringify(project.properties)) }] }); ${TASKS}`,
    { files: { 'x.properties': 'c=file ${a}\nd=file' } },
  );
  const env = { GULP_ANT_ARGS: `-logger NoBannerLogger -q -Db="from env" -D 'c=env'` };
  const result = await app.gulp(['build', '--define=d=line=1', '--propertyfile', 'x.properties', '--verbose'], { env });
  expect(JSON.parse(/^{.*/m.exec(result.stdout)[0])).toEqual({
    a: 'code',
    b: 'from env',
    c: 'file code',
    d: 'line=1',
    e: '1',
  });
  expect(shown(result)).toEqual(upTo(4));
});

test.each([
  ['--loger xml', 'GULP_ANT_ARGS holds "--loger", which is not a flag of gulp-ant-loggers. Did you mean "--logger"?'],
  ['-D port', '-D port needs a key and a value. Write -D key=value.'],
  ['-l', '-l needs a value. Write -l FILE.'],
  ['-D "a=b', 'GULP_ANT_ARGS has a " that is never closed.'],
])('GULP_ANT_ARGS=%s is refused', (value, message) => {
  expect(refusal('', { env: { GULP_ANT_ARGS: value } })).toBe(message);
});

test.concurrent('a mistake in GULP_ANT_ARGS stops the run', async () => {
  const { status, stderr } = await project(TASKS).gulp([], { env: { GULP_ANT_ARGS: '-l' } });
  expect([status, stderr]).toEqual([1, 'gulp-ant-loggers: -l needs a value. Write -l FILE.\n']);
});

test.concurrent('what the gulpfile printed is not lost when a flag is wrong', async () => {
  expect((await project(`console.log('loading'); ${TASKS}`).gulp(['--logger', 'xlm'])).stdout).toBe('loading\n');
});

test("a logger answers to its short name in any case, its class name and Ant's full name", () => {
  for (const { name, className } of BUILT_INS.filter((each) => each.name !== 'ci')) {
    const names = [
      name.toUpperCase(),
      className,
      `org.apache.tools.ant.${className}`,
      `org.apache.tools.ant.listener.${className}`,
    ];
    expect(names.map((each) => findBuiltIn(each)?.name)).toEqual(Array(4).fill(name));
  }
});
