import { chmodSync, readdirSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { eventually } from '../support/eventually';
import { mailServer } from '../support/mail';
import { occurrences, project, RECORD } from '../support/project';
import { parseXml } from '../support/xml';

const REPORTS = ['xml', 'junit', 'html', 'json', 'mail'].flatMap((name) => ['--listener', name]);
const dying = (
  how: string,
) => `exports.default = series(async function fine() { console.log('all is well'); }, parallel(
  async function other() { console.log('beside it'); await forever(); },
  async function bundle() { console.log('the large one'); process.stdout.write('half a li'); await pause(20); ${how} }));`;
const KILL = `process.kill(process.pid, 'SIGKILL');`;

test.concurrent.each([
  ['runs out of memory', 'for (const kept = []; ; ) kept.push(new Array(1e6).fill(1));'],
  ['aborts', 'process.abort();'],
  ['is killed', KILL],
  ['is killed with its whole group', `process.kill(0, 'SIGKILL');`],
])('the held lines, the reports and the mail arrive when the process %s', async (_, how) => {
  const server = await mailServer();
  const app = project(dying(how));
  const env = { NODE_OPTIONS: '--max-old-space-size=100' };
  const words = [
    '-c',
    'ulimit -c 0; exec $NODE $GULP "$@"',
    'sh',
    '--logger',
    'github',
    ...REPORTS,
    ...RECORD,
    ...server.flags(),
  ];
  const { status, all } = await app.startCommand('sh', words, { env, detached: true }).done;

  expect(status).toBe(null);
  const died = 'The build died in the tasks "other", "bundle".';
  for (const text of [all, server.mails[0].text]) {
    for (const part of ['all is well', 'beside it', 'the large one', 'half a li', 'default:', 'BUILD FAILED'])
      expect(occurrences(text, part), `${part} in ${text}`).toBe(1);
    expect(text).toContain(died);
  }
  expect([occurrences(all, 'Buildfile'), server.mails.map(({ subject }) => subject)]).toEqual([1, ['Build Failure']]);
  const cases = parseXml(app.read('junit.xml')).all('testcase');
  expect(cases.map((each) => [each.attributes.name, each.all('failure')[0]?.text.startsWith(died)])).toEqual([
    ['fine', undefined],
    ['other', true],
    ['bundle', true],
  ]);
  expect(parseXml(app.read('log.xml')).attributes.error).toContain(died);
  expect(app.read('log.html')).toContain('The build died');
  expect((await app.gulpAnt(['--replay', 'log.jsonl'])).stderr).toContain(died);
  expect([readdirSync(app.temp), app.exists('events.json')]).toEqual([[], false]);
});

test.concurrent.each([
  ['xml', (text) => parseXml(text).all('message').length],
  ['json', (text) => occurrences(text, '"messageLogged"')],
])('a document of the %s logger on standard output is whole', async (name, countMessages) => {
  const { stdout } = await project(dying(KILL)).gulp(['--logger', name]);
  expect([countMessages(stdout), stdout.includes('The build died')]).toEqual([4, true]);
});

test.concurrent('all the lines of one write are in the report after a kill, each as it was', async () => {
  const lines = ['first', '+ added', '', '{"event":"buildFinished"}', 'é 日本 😀', '  "quoted\\"  '];
  const app = project(`exports.default = async () => { console.log(${JSON.stringify(lines.join('\n'))}); ${KILL} };`);
  await app.gulp(['--listener', 'xml']);
  const messages = parseXml(app.read('log.xml')).all('message');
  expect(messages.map(({ text }) => text)).toEqual(lines);
});

test.concurrent('the log file is continued, and not begun anew', async () => {
  const app = project(dying(KILL));
  await app.gulp(['--log-file', 'b.log', '--listener', 'xml']);
  expect(app.read('b.log')).toMatch(
    /^\ndefault:\n.*all is well\n.*beside it\n.*large one\n.*half a li\n\nBUILD FAILED\n/,
  );
});

test.concurrent('the keeper masks what the build would have masked', async () => {
  const app = project(`configure({ secrets: ['listed-value', /key-\\d+/] }); exports.default = async () => {
    process.env.LATE_TOKEN = 'set-by-a-task'; console.log('::add-mask::declared-late');
    console.log('listed-value key-123 set-by-a-task declared-late'); delete process.env.LATE_TOKEN; ${KILL} };`);
  const { stdout } = await app.gulp(['--logger', 'github', '--listener', 'xml']);
  for (const text of [stdout, app.read('log.xml')]) expect(text).toContain('*** *** *** ***');
  expect(occurrences(stdout, '::add-mask::declared-late')).toBe(1);
});

test.concurrent.each([
  ['in one write', `process.stdout.write('use set-by-a-task now');`],
  ['over two writes', `process.stderr.write('use set-by-'); process.stderr.write('a-task now');`],
  ['as bytes', `fs.writeSync(1, Buffer.from('use set-by-a-task now'));`],
  ['by a child', `cp.execSync('printf "use $LATE_TOKEN now"; sleep 0.5; kill -9 $PPID', { stdio: 'inherit' });`],
])('the keeper masks a new secret in a line that never ended, written %s', async (_, write) => {
  const app = project(`exports.default = async () => { process.env.LATE_TOKEN = 'set-by-a-task'; ${write} ${KILL} };`);
  const { all } = await app.gulp(['--logger', 'ci', '--listener', 'xml']);
  for (const text of [all, app.read('log.xml')]) expect(text).toContain('use *** now');
});

test.concurrent(
  'a build that dies after its mail has gone sends no second, and its other reports keep the outcome',
  async () => {
    const server = await mailServer();
    const app = project(
      `configure({ listeners: ['mail', { buildFinished() { ${KILL} } }, 'xml'] }); exports.default = async () => {};`,
    );
    const { all } = await app.gulp(server.flags());
    expect([server.mails.map(({ subject }) => subject), all.match(/^BUILD .*/gm)]).toEqual([
      ['Build Success'],
      ['BUILD SUCCESSFUL'],
    ]);
    expect(parseXml(app.read('log.xml')).attributes.error).toBe(undefined);
  },
);

test.concurrent('a kill between two builds of a watcher leaves the last report as it is', async () => {
  const app = project(`exports.default = () => void watch('package.json');`);
  const running = app.start(['--listener', 'xml', ...RECORD]);
  await eventually(() => expect(app.exists('events.json')).toBe(true));
  running.child.kill('SIGKILL');
  expect((await running.done).all).not.toContain('FAILED');
  expect(parseXml(app.read('log.xml')).attributes.error).toBe(undefined);
});

test.concurrent("a hanging child's line is on the console at once, and in the report after a kill", async () => {
  const app = project(
    `exports.t = async () => execSync('echo working; while [ ! -e go ]; do sleep 0.05; done', { stdio: 'inherit' });`,
  );
  const running = app.start(['t', '--listener', 'xml']);
  await running.printed('[t] working');
  running.child.kill('SIGKILL');
  app.write('go', '');
  await running.done;
  expect(parseXml(app.read('log.xml')).all('message')[0].text).toBe('working');
});

test.concurrent.each([
  [[], 0],
  [['--log-file', 'b.log', ...RECORD], 0],
  [['--grouped'], 1],
  [['--listener', 'junit'], 1],
])('with %j there are %i keepers, and none is left', async (flags, count) => {
  const app = project(
    `exports.default = async () => fs.writeFileSync('children', fs.readFileSync('/proc/self/task/' + process.pid + '/children'));`,
  );
  await app.gulp(flags);
  const ids = app.read('children').split(' ').filter(Boolean);
  expect(ids).toHaveLength(count);
  const isAlive = (id) => readdirSync('/proc').includes(id) && readdirSync(`/proc/${id}/fd`).length > 0;
  expect(ids.filter(isAlive)).toEqual([]);
});

test.concurrent("the keeper of a killed build leaves a later build's report alone", async () => {
  const app = project(`exports.fine = async () => {};
    exports.killed = async () => { for (let line = 0; line < 100000; line++) console.log('line', line); await pause(20); ${KILL} };`);
  // The keeper has the pipe open, so `cat` waits for it.
  await app.shell('($NODE $GULP killed --listener junit || $NODE $GULP fine --listener junit) | cat > /dev/null');
  expect(app.read('junit.xml').match(/<testcase name="\w+"|<failure|<error/g)).toEqual(['<testcase name="fine"']);
});

test.concurrent.each([
  ['is killed', KILL, 'died while its build file was loading'],
  ['exits', 'process.exit(2);', 'process.exit'],
  ['throws', `throw new Error('no settings');`, 'no settings'],
])('a green report does not outlive a gulpfile that %s while it loads', async (_, how, cause) => {
  const app = project(`if (process.env.DIE) { console.log('loading'); ${how} } exports.default = async () => {};`);
  await app.gulp(['--listener', 'junit']);
  expect(app.read('junit.xml')).not.toMatch(/<failure|<error/);
  const { all } = await app.gulp(['--listener', 'junit'], { env: { DIE: '1' } });
  expect([occurrences(all, 'loading\n'), all]).toEqual([1, expect.stringContaining('BUILD FAILED')]);
  expect(app.read('junit.xml')).toMatch(new RegExp(`<(?:failure|error)[^]*${cause}`));
});

test.concurrent(
  "an earlier report with permissions of the user's keeps them, and never tells its old outcome",
  async () => {
    const app = project(`exports.default = async () => void fs.copyFileSync('junit.xml', 'meanwhile.xml');
    exports.earlier = async () => {};`);
    await app.gulp(['earlier', '--listener', 'junit']);
    chmodSync(app.path('junit.xml'), 0o600);
    await app.gulp(['--listener', 'junit']);
    expect(app.read('meanwhile.xml')).not.toContain('earlier');
    expect([statSync(app.path('junit.xml')).mode & 0o777, app.read('junit.xml')]).toEqual([
      0o600,
      expect.stringContaining('name="default"'),
    ]);
  },
);

test.concurrent('a journal that outgrows its disk costs one warning, and the log is whole', async () => {
  const app = project(`process.on('SIGXFSZ', () => {});
    exports.default = async () => { for (let i = 0; i < 5000; i++) console.log('line ' + i + ' of a talkative build'); };`);
  // The file of coverage would outgrow the limit too, when the handler is gone.
  const script = 'ulimit -f 64; unset NODE_V8_COVERAGE; exec $NODE $GULP --grouped';
  const { status, stdout, stderr } = await app.shell(script);
  expect([status, occurrences(stdout, 'of a talkative build')]).toEqual([0, 5000]);
  expect(occurrences(stderr, 'Cannot keep a journal')).toBe(1);
});
