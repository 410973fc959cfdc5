// When a build starts and ends, tested in this process. A real session is told what a host would tell it.
import { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import { createServer } from 'node:net';
import { setTimeout as pause } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { PACKAGE, scratchFolder } from '../support/project';

// The built code, since loggers are loaded with `require`.
const load = createRequire(`${PACKAGE}/dist/index.js`);
const { Observer } = load('./session/observer');
const { Watch } = load('./build/rebuild');
const { Session } = load('./session/session');

const HOST = { name: 'gulp', completionHint: 'Did you forget?', definitionOf: (word) => word, advise() {} };

function open({ isCommand = true, isLoaded = true } = {}) {
  // The observer has no session of its own, and so patches nothing.
  const shared = new Observer(() => ({}), undefined);
  let clock = 0;
  const timers = new Set<{ due: number; action: () => void }>();
  vi.spyOn(shared.state.timers, 'later').mockImplementation((milliseconds, action) => {
    const timer = { due: clock + milliseconds, action };
    timers.add(timer);
    return () => void timers.delete(timer);
  });

  const dir = scratchFolder();
  const commandLine = isCommand ? () => ({ flags: [] }) : undefined;
  const launch = { host: HOST, buildFile: `${dir}/gulpfile.js`, launchDir: dir, baseDir: dir, commandLine };
  const session = new Session(launch, shared);
  /** How each build has ended: `passed`, or the text of its failures. */
  const builds: string[] = [];
  const lines: string[] = [];
  const logger = {
    messageLogged: ({ message }) => lines.push(message),
    buildFinished: ({ failures }) => builds.push(failures?.map(({ summary }) => summary).join('\n') ?? 'passed'),
  };
  session.configure({ logger, level: 'quiet' });
  if (isCommand && isLoaded) session.loaded();

  /** Lets that many milliseconds pass for the session's timers. */
  function pass(milliseconds: number) {
    for (const end = clock + milliseconds; clock < end;) {
      clock += 50;
      for (const timer of [...timers]) if (timer.due <= clock && timers.delete(timer)) timer.action();
    }
  }
  const start = (name: string, caller = undefined) =>
    session.runStarted({ name, isRegistered: true, isComposite: false, body: () => {} }, caller);
  async function end(run, error?: string) {
    session.runEnded(run, error === undefined ? undefined : { thrown: error });
    await new Promise(setImmediate);
  }
  /** Starts a watcher from a task that never ends. */
  function watch() {
    const watcher = new EventEmitter();
    const scope = new Watch();
    session.watcherStarted(watcher, start('watching'));
    const ready = () => {
      watcher.emit('ready');
      pass(200);
    };
    return { ready, trigger: (name: string) => start(name, scope) };
  }
  return { session, builds, lines, pass, start, end, watch };
}

async function listen() {
  const server = createServer();
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => new Promise<void>((resolve) => server.close(() => resolve())));
}

const sigint = () => ({ signal: { name: 'SIGINT' as const, time: Date.now() } });

describe('while the process lives', () => {
  test("a command's build stays open after its last task, since a stream can still fail it", async () => {
    const { session, builds, start, end } = open();
    await end(start('compile'));
    expect(builds).toEqual([]);
    session.processEnded({ status: 0 });
    expect(builds).toEqual(['passed']);
  });

  test('a build from code ends with its last task, and not between the steps of a series', async () => {
    const { builds, start, end } = open({ isCommand: false });
    void end(start('first'));
    const second = start('second');
    await new Promise(setImmediate);
    expect(builds).toEqual([]);
    await end(second, 'broken');
    expect(builds).toEqual(['broken']);
  });

  test('the first build ends once its watcher is ready', () => {
    const { builds, pass, watch } = open();
    const { ready } = watch();
    pass(1000);
    expect(builds).toEqual([]);
    ready();
    expect(builds).toEqual(['passed']);
  });

  test('a watcher that is never ready holds the first build for two seconds', () => {
    const { builds, pass, watch } = open();
    watch();
    pass(2000);
    expect(builds).toEqual(['passed']);
  });

  test('a change that comes before the watcher is ready ends the first build at once', () => {
    const { builds, watch } = open();
    watch().trigger('scripts');
    expect(builds).toEqual(['passed']);
  });

  test('each rebuild is a build, and runs that overlap are one', async () => {
    const { builds, end, watch } = open();
    const { ready, trigger } = watch();
    ready();
    await end(trigger('scripts'));
    const [styles, scripts] = [trigger('styles'), trigger('scripts')];
    await end(styles, 'broken');
    expect(builds).toEqual(['passed', 'passed']);
    await end(scripts);
    expect(builds).toEqual(['passed', 'passed', 'broken']);
  });

  test('an old task that outlasts a whole rebuild is left running, and a young one is waited for', async () => {
    const { builds, lines, start, end, watch } = open();
    const serve = start('serve');
    const { ready, trigger } = watch();
    ready();
    await end(trigger('scripts'));
    expect(builds).toEqual([]);
    Object.assign(serve, { startTime: Date.now() - 11_000 });
    await end(trigger('scripts'));
    expect(builds).toEqual(['passed']);
    expect(lines).toContain('This task has not signalled completion, and is left running.');
  });

  test('a rebuild whose task cannot complete fails', () => {
    const { builds, pass, watch } = open();
    const { ready, trigger } = watch();
    ready();
    trigger('reload').returnedNothing = true;
    pass(1000);
    expect(builds).toEqual(['passed', expect.stringContaining('did not complete: reload')]);
  });

  test('a server ends the build once it has been seen three times since the last task', async () => {
    const { builds, pass, start, end } = open();
    await listen();
    const run = start('serve');
    pass(5000);
    await end(run);
    pass(2000);
    expect(builds).toEqual([]);
    pass(1000);
    expect(builds).toEqual(['passed']);
  });
});

describe('when the process ends', () => {
  test.each([
    ['the event loop runs dry', () => ({ status: 1 }), 'The following tasks did not complete: slow'],
    ['a signal kills it', sigint, 'The build was interrupted by SIGINT.'],
    ['a handler of a signal exits with 0', () => ({ ...sigint(), status: 0, exit: { code: 0 } }), 'by SIGINT.'],
    ['the task exits', (origin) => ({ status: 3, exit: { code: 3, origin } }), '"slow" called process.exit(3)'],
    ['other code exits', () => ({ status: 3, exit: { code: 3 } }), 'process.exit(3) was called.'],
    ['an error is uncaught', (origin) => ({ status: 1, uncaught: { error: 'crash', origin } }), 'crash'],
  ])('a build with a running task fails if %s', (_, ending, cause) => {
    const { session, builds, start } = open();
    session.processEnded(ending(start('slow')));
    expect(builds).toEqual([expect.stringContaining(cause)]);
  });

  test("a command's exit status is the outcome, whatever its tasks did", async () => {
    const [forgiven, condemned] = [open(), open()];
    await forgiven.end(forgiven.start('lint'), 'broken');
    forgiven.session.processEnded({ status: 0 });
    await condemned.end(condemned.start('lint'));
    condemned.session.processEnded({ status: 2 });
    expect([...forgiven.builds, ...condemned.builds]).toEqual(['passed', expect.stringContaining('exit status is 2')]);
  });

  test('a build file that never finished loading fails, unless it has run a task itself', async () => {
    const [idle, busy] = [open({ isLoaded: false }), open({ isLoaded: false })];
    await busy.end(busy.start('early'));
    for (const { session } of [idle, busy]) session.processEnded({ status: 0 });
    expect(idle.lines).toEqual([expect.stringContaining('never finished loading')]);
    expect([busy.lines, busy.builds]).toEqual([[], ['passed']]);
  });

  test('Ctrl-C on a server that has only just started is no failure', async () => {
    const { session, builds, start, end } = open();
    await listen();
    await end(start('serve'));
    const ending = sigint();
    await pause(5);
    session.processEnded(ending);
    expect(builds).toEqual(['passed']);
  });

  test('a signal that a task has outlasted does not excuse a later bad status', async () => {
    const { session, builds, start, end } = open();
    await listen();
    const run = start('serve');
    const ending = { ...sigint(), status: 2 };
    await pause(5);
    await end(run);
    session.processEnded(ending);
    expect(builds.at(-1)).toContain('exit status is 2');
  });

  test.each([
    ['Ctrl-C', sigint, []],
    ['a status of 0', () => ({ status: 0 }), []],
    ['another status', () => ({ status: 1 }), [expect.stringContaining('did not complete: watching')]],
    ['an uncaught error', () => ({ status: 1, uncaught: { error: 'crash' } }), ['crash']],
  ])('between rebuilds, only bad news makes a further build: %s', (_, ending, further) => {
    const { session, builds, watch } = open();
    watch().ready();
    session.processEnded(ending());
    expect(builds).toEqual(['passed', ...further]);
  });

  test("the status of a rebuild's failure is not told again", async () => {
    const { session, builds, end, watch } = open();
    const { ready, trigger } = watch();
    ready();
    await end(trigger('scripts'), 'broken');
    session.processEnded({ status: 1 });
    expect(builds).toEqual(['passed', 'broken']);
  });

  test('an uncaught error is taken once, and nothing starts afterwards', () => {
    const { session, builds, start } = open();
    const ending = { status: 1, uncaught: { error: 'crash', origin: undefined } };
    expect([session.processEnded(ending), session.processEnded(ending)]).toEqual([true, false]);
    expect([start('late'), builds]).toEqual([undefined, ['crash']]);
  });
});
