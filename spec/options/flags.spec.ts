import { describe, expect, test } from 'vitest';
import { BUILT_INS, findBuiltIn } from '../../lib/reporting/built-ins';
import { MAJORS, project } from '../support/project';

const TASKS = `exports.default = async () => fs.writeFileSync('default-ran', ''); exports.other = async () => console.error('other');
  exports.build = async () => { fs.writeFileSync('build-ran', ''); for (const level of ['error', 'warn', 'info', 'verbose', 'debug']) log[level](level); };`;
const shown = ({ all }) => [...all.matchAll(/\[build\] (\w+)/g)].map(([, level]) => level).sort();
const upTo = (count: number) => ['error', 'warn', 'info', 'verbose', 'debug'].slice(0, count).sort();

describe.each(MAJORS)('on gulp %i', (major) => {
  test.each([
    ['build', 3],
    ['--quiet build', 2],
    ['--verbose build', 4],
    ['--debug build', 5],
    ['other --verbose build --own-flag value', 4],
    ['-L build', 1],
    ['-LL build', 2],
    ['-LLLL build', 5],
    ['-LL --verbose build', 4],
    ['--grouped build --verbose=false', 3],
  ])('gulp %s runs build and shows %i priorities', async (args, count) => {
    const app = project(TASKS, { major });
    const result = await app.gulp(args.split(' '));
    expect([result.status, shown(result), app.exists('default-ran')]).toEqual([0, upTo(count), false]);
  });

  test.each([
    ['build --logger xlm', 'Unknown logger "xlm". Did you mean "xml"?'],
    ['build --listener org.apache.tools.ant.listener.MailLoger', 'Did you mean "MailLogger"?'],
    ['build --listener ./missing.js', 'Cannot load the listener "./missing.js": there is no such file'],
    ['build --logger', '--logger needs a value. Write --logger NAME.'],
    ['build --log-file --quiet', '--log-file needs a value.'],
    ['build -D =25', '-D =25 needs a key and a value. Write -D key=value.'],
    ['build --log-file package.json/out.log', 'Cannot write the log file'],
    ['build --logger xml --log-file node_modules', 'Cannot write the log file'],
    ['build --propertyfile missing.properties', 'missing.properties: there is no such file.'],
    ['build --logfile out.log', 'gulp cannot take --logfile. Write --log-file, or run gulp-ant'],
    ['-logger xml build', 'gulp cannot take -logger. Write --logger, or run gulp-ant'],
    ['--verbose biuld', 'Target "biuld" does not exist'],
  ])('gulp %s stops before any task', async (args, message) => {
    const app = project(TASKS, { major });
    const { status, stderr } = await app.gulp(args.split(' '));
    expect([status, stderr]).toEqual([1, expect.stringContaining(message)]);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect([app.exists('build-ran'), app.exists('default-ran')]).toEqual([false, false]);
  });

  test("--silent leaves tasks' own output and failures", async () => {
    const app = project(`${TASKS} exports.bad = (done) => done('broken');`, { major });
    expect(await app.gulp(['--silent', 'build'])).toMatchObject({ stdout: 'warn\ninfo\n', stderr: 'error\n' });
    expect((await app.gulp(['bad', '-S'])).stderr).toContain('BUILD FAILED\nbroken');
  });

  test.each([
    [{ logLevel: 1 }, '', 1],
    [{ logLevel: 2 }, '', 2],
    [{ logLevel: 4 }, '', 5],
    [{ logLevel: 1 }, '-LLL', 3],
    [{ logLevel: 1 }, '--verbose', 4],
    [{ silent: true }, '--no-silent', 3],
  ])("gulp's config file with %j, and the flags '%s', shows %i priorities", async (flags, flag, count) => {
    const app = project(TASKS, { major, files: { '.gulp.js': `exports.flags = ${JSON.stringify(flags)};` } });
    expect(shown(await app.gulp(`build ${flag}`.trim().split(' ')))).toEqual(upTo(count));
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

  test('a gulpfile can keep --debug for itself', async () => {
    const app = project(`configure({ flags: false }); ${TASKS}`, { major });
    const result = await app.gulp(['build', '--debug', 'sourcemaps', '--logger'], {
      env: { GULP_ANT_ARGS: '--verbose' },
    });
    expect([result.status, shown(result)]).toEqual([0, upTo(4)]);
  });
});

test('the command line beats GULP_ANT_ARGS, which beats configure, and -D beats a file', async () => {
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
])('GULP_ANT_ARGS=%s stops the run', async (value, message) => {
  const { status, stderr } = await project(TASKS).gulp([], { env: { GULP_ANT_ARGS: value } });
  expect([status, stderr]).toEqual([1, `gulp-ant-loggers: ${message}\n`]);
});

test('what the gulpfile printed is not lost when a flag is wrong', async () => {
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
