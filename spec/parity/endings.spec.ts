import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { mailServer } from '../support/mail';
import { MAJORS, occurrences, project, RECORD, verdicts } from '../support/project';
import { parseXml } from '../support/xml';

const SLOW = `async function slow() { await pause(5000); fs.writeFileSync('deployed', ''); }`;
const beside = (body: string) => `${SLOW} const t = ${body}; exports.default = parallel(slow, t);`;
const BLAMED = { slow: 'aborted', t: 'failed' };
const WAITING = `async function t() { await pause(1); console.log('ready'); await forever(); } exports.default = series(t);`;

interface Case {
  source: string;
  args?: string[];
  signal?: NodeJS.Signals;
  /** gulp's own code has a part in it, so it is run on gulp 4 as well. */
  dependsOnHost?: boolean;
  /** What the closing block says; nothing for a success. */
  says?: string[];
  tasks: Record<string, string>;
}

const ENDINGS: Record<string, Case> = {
  'a task throws': {
    dependsOnHost: true,
    source: beside(`() => { throw new Error('thrown'); }`),
    says: ['Error: thrown\n    at t ('],
    tasks: BLAMED,
  },
  'a task rejects, with a cause': {
    source: beside(`async () => { throw new Error('outer', { cause: new TypeError('inner') }); }`),
    says: ['Error: outer', 'Caused by: TypeError: inner'],
    tasks: BLAMED,
  },
  'a task calls back with a string': {
    source: beside(`(done) => done('just words')`),
    says: ['FAILED\nTask "t" failed:\njust words\n'],
    tasks: BLAMED,
  },
  'a task rejects with an object': {
    source: beside(`() => Promise.reject({ code: 7 })`),
    says: ['{ code: 7 }'],
    tasks: BLAMED,
  },
  'a stream fails': {
    dependsOnHost: true,
    source: beside(`() => src('missing.txt')`),
    says: ['File not found with singular glob'],
    tasks: BLAMED,
  },
  'a child fails': {
    dependsOnHost: true,
    source: beside(`() => cp.spawn('sh', ['-c', 'exit 3'], { stdio: 'inherit' })`),
    says: ['Command exited with error code: 3: exit 3'],
    tasks: BLAMED,
  },
  'several tasks fail under --continue': {
    dependsOnHost: true,
    source: `const a = async () => { throw new Error('first'); }, b = (done) => done(new Error('second')), c = async () => fs.writeFileSync('c', '');
      exports.default = series(parallel(series(a, b)), c);`,
    args: ['--continue'],
    says: ['Task "a" failed:\nError: first', 'Task "b" failed:\nError: second'],
    tasks: { a: 'failed', b: 'failed', c: 'passed' },
  },
  'a task deals with the failure of one that it ran': {
    source: `const bad = async () => { throw new Error('handled'); }, t = (done) => series(bad)(() => done()); exports.default = series(t);`,
    tasks: { bad: 'failed', t: 'passed' },
  },
  'a task never signals completion': {
    dependsOnHost: true,
    source: `function t() {} async function fine() {} exports.default = parallel(t, fine);`,
    says: ['The following tasks did not complete: t\nDid you forget'],
    tasks: { t: 'failed', fine: 'passed' },
  },
  'the task does not exist': {
    dependsOnHost: true,
    source: `exports.build = async () => {};`,
    args: ['buidl'],
    says: ['Target "buidl" does not exist in the project "app". Did you mean "build"?'],
    tasks: {},
  },
  'the gulpfile throws while loading': {
    dependsOnHost: true,
    source: `throw new RangeError('while loading');`,
    says: ['RangeError: while loading'],
    tasks: {},
  },
  'the gulpfile exits while loading': { source: `process.exit(4);`, says: ['process.exit(4) was called'], tasks: {} },
  'a task calls process.exit(3)': {
    source: beside(`() => process.exit(3)`),
    says: ['Task "t" called process.exit(3)'],
    tasks: BLAMED,
  },
  'a task calls process.exit(0)': {
    dependsOnHost: true,
    source: beside(`() => process.exit(0)`),
    says: ['so gulp exits with status 1'],
    tasks: BLAMED,
  },
  'a task sets process.exitCode': {
    source: `exports.default = series(async function t() { process.exitCode = 2; });`,
    says: ['The exit status is 2'],
    tasks: { t: 'passed' },
  },
  "the gulpfile's stop listener exits": {
    source: `gulp.on('stop', () => process.exit()); gulp.task(async function t() {});`,
    args: ['t'],
    tasks: { t: 'passed' },
  },
  'an exit handler sets the status': {
    source: `exports.default = series(async function t() { process.on('exit', () => process.exit(5)); });`,
    says: ['The exit status is 5'],
    tasks: { t: 'passed' },
  },
  'an exit handler throws': {
    source: `exports.default = series(async function t() { process.on('exit', () => { throw new Error('in handler'); }); });`,
    says: ['Error: in handler'],
    tasks: { t: 'passed' },
  },
  'a timer of a task throws': {
    dependsOnHost: true,
    source: beside(`(done) => { setTimeout(() => { throw new Error('later'); }); }`),
    says: ['Error: later'],
    tasks: BLAMED,
  },
  'a timer outside any task throws': {
    source: `${SLOW} told('go').then(() => setTimeout(() => { throw new Error('outside'); })); exports.default = parallel(slow, async function t() { fs.writeFileSync('go', ''); });`,
    says: ['Error: outside'],
    tasks: { slow: 'aborted', t: 'passed' },
  },
  'a rejection is unhandled after the last task': {
    source: `exports.default = series(async function t() { pause(50).then(() => { throw new Error('afterwards'); }); });`,
    says: ['Error: afterwards'],
    tasks: { t: 'passed' },
  },
  'a stream that its task forgot to return fails': {
    dependsOnHost: true,
    source: `exports.default = series(function t(done) { src('missing.txt').pipe(dest('out')); done(); });`,
    says: ['File not found with singular glob'],
    tasks: { t: 'passed' },
  },
  ...Object.fromEntries(
    (['SIGINT', 'SIGTERM', 'SIGHUP'] as const).map((signal) => [
      `${signal} arrives`,
      { source: WAITING, signal, says: [`interrupted by ${signal}`], tasks: { t: 'aborted' } },
    ]),
  ),
  "the gulpfile's signal handler exits": {
    source: `process.on('SIGTERM', () => setTimeout(() => { fs.writeFileSync('tidied', ''); process.exit(7); }, 20)); ${WAITING}`,
    signal: 'SIGTERM',
    says: ['interrupted by SIGTERM'],
    tasks: { t: 'aborted' },
  },
  "the gulpfile's signal handler raises the signal again": {
    source: `process.once('SIGINT', () => { fs.writeFileSync('tidied', ''); process.kill(process.pid, 'SIGINT'); }); ${WAITING}`,
    signal: 'SIGINT',
    says: ['interrupted by SIGINT'],
    tasks: { t: 'aborted' },
  },
  "the gulpfile's signal handler lets the build finish": {
    source: `process.on('SIGINT', () => fs.writeFileSync('go', '')); exports.default = series(async function t() { console.log('ready'); await told('go'); });`,
    signal: 'SIGINT',
    tasks: { t: 'passed' },
  },
  "a signal arrives while execa's handler is installed": {
    source: `exports.default = series(async function t() { const { execa } = await import('execa'); const child = execa('sleep', ['20']); console.log('ready'); await child; });`,
    signal: 'SIGTERM',
    says: ['interrupted by SIGTERM'],
    tasks: { t: 'aborted' },
  },
};

async function run(app, args, { signal }: Case, options = {}) {
  const running = app.start(args, options);
  if (signal) await running.printed('ready').then(() => running.child.kill(signal));
  return running.done;
}

describe.concurrent.each(MAJORS)('on gulp %i', (major) => {
  test.each(Object.entries(ENDINGS).filter(([, { dependsOnHost }]) => major === 5 || dependsOnHost))(
    'the log, the reports and the mail tell the true outcome when %s',
    async (_, ending) => {
      const { source, args = [], says, tasks } = ending;
      const server = await mailServer();
      const [app, plainApp] = [project(source, { major }), project(source, { major })];
      const listeners = ['xml', 'junit', 'mail'].flatMap((name) => ['--listener', name]);
      const [result, plain] = await Promise.all([
        run(app, [...args, ...RECORD, ...listeners, ...server.flags()], ending),
        run(plainApp, args, ending, { env: { PLAIN: '1' } }),
      ]);

      expect([result.status, result.signal]).toEqual([plain.status, plain.signal]);
      const { 'log.xml': xml, 'junit.xml': junit, 'events.json': events, ...files } = app.files();
      expect(files).toEqual(plainApp.files());
      expect(readdirSync(app.temp)).toEqual([]);

      expect(result.status === 0).toBe(!says);
      expect(result.all.match(/^BUILD .*/gm)).toEqual([says ? 'BUILD FAILED' : 'BUILD SUCCESSFUL']);
      expect(server.mails.map(({ subject }) => subject)).toEqual([says ? 'Build Failure' : 'Build Success']);
      for (const part of says ?? []) {
        expect(occurrences(result.stderr, part), result.stderr).toBe(1);
        expect(server.mails[0].text).toContain(part);
      }
      expect(result.all).not.toMatch(/node:internal|async-done|gulp-cli/);
      expect('error' in parseXml(xml).attributes).toBe(Boolean(says));
      if (says) expect(parseXml(junit).all('failure')).not.toEqual([]);
      expect(JSON.parse(events).at(-1).error !== undefined).toBe(Boolean(says));
      expect(verdicts(app.events())).toEqual(tasks);
    },
  );
});
