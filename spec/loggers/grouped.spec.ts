import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Grouper } from '../../lib/loggers/grouper';
import { play } from '../support/events';
import { occurrences, project } from '../support/project';
import { SEEDED } from '../support/random';

test("whatever the order of events, each task's lines come out once, in order and together", () => {
  const step = fc.record({
    task: fc.nat(4),
    act: fc.constantFrom('say', 'say', 'say', 'end'),
    wait: fc.constantFrom(0, 0, 1, 500),
  });
  fc.assert(
    fc.property(fc.array(step, { maxLength: 60, size: 'max' }), (steps) => {
      const [given, seen] = [[], []];
      const { handle } = new Grouper((name, event) => seen.push({ name, ...event }), {
        folding: {},
        warn: expect.unreachable,
        announces: false,
      });
      const running = new Map();
      let time = 0;
      const fire = (name, event) => (given.push({ name, time, ...event }), handle(name, { time, ...event }));
      for (const [id, { task, act, wait }] of steps.entries()) {
        time += wait;
        if (!running.has(task))
          fire('taskStarted', { task: running.set(task, { kind: 'task', id, name: `t${id}` }).get(task) });
        else if (act === 'say')
          fire('messageLogged', { task: running.get(task), message: `line ${id}`, priority: 'warn' });
        else if (fire('taskFinished', { task: running.get(task) }) === undefined) running.delete(task);
      }
      for (const task of running.values()) fire('taskFinished', { task });
      const order = [...new Set(seen.map(({ task }) => task))];
      expect(seen).toEqual(order.flatMap((task) => given.filter((event) => event.task === task)));
      expect(seen).toHaveLength(given.length);
    }),
    SEEDED,
  );
});

const TURNS = `exports.a = async () => { console.log('a1'); await told('go'); console.log('a2'); };
  exports.b = async () => { console.log('b1'); await pause(20); console.log('b2'); };`;

test.concurrent(
  'parallel tasks print when they end, each under its banner, and the last one left streams',
  async () => {
    const app = project(TURNS);
    const running = app.start(['--grouped', 'a', 'b']);
    await running.printed('a1');
    app.write('go', '');
    expect((await running.done).stdout).toMatch(
      /js\n\nb:\n +\[b\] b1\n +\[b\] b2\n\na:\n +\[a\] a1\n +\[a\] a2\n\nBUILD/,
    );
  },
);

test.concurrent('a task that runs alone streams, also when it is a part of another task', async () => {
  const app = project(
    `exports.outer = (done) => { console.log('o1'); series(function inner() { console.log('i1'); process.kill(process.pid, 'SIGKILL'); })(done); };`,
  );
  expect((await app.gulp(['outer', '--grouped', '--logger', 'nobanner'])).stdout).toMatch(
    /\nouter:\n +\[outer\] o1\n +\[inner\] i1\n$/,
  );
});

test.concurrent.each([
  ['a failure', `throw new Error('x')`],
  ['a signal', `process.kill(process.pid, 'SIGTERM')`],
])('held output is not lost on %s', async (_, ending) => {
  const app = project(
    `exports.a = async () => { for (let i = 0; i < 30000; i++) console.log('held ' + i); await forever(); }; exports.b = async () => { console.log('mine'); ${ending}; };`,
  );
  const { stdout, stderr } = await app.gulp(['a', 'b', '--grouped']);
  expect([
    occurrences(stdout, '[a] held '),
    occurrences(stdout, '[b] mine'),
    occurrences(stderr, 'BUILD FAILED'),
  ]).toEqual([30000, 1, 1]);
});

test.concurrent('tasks that hang are named though no further event comes', async () => {
  const app = project(
    `exports.default = parallel(async function one() { await forever(); }, async function two() { console.log('held'); await forever(); });`,
  );
  const running = app.start(['--logger', 'ci']);
  await running.printed('Task "two" is running.');
  expect(running.seen.stdout).toMatch(/default:\nTask "one" is running.\nTask "two" is running.\n$/);
});

test.concurrent('a task that hangs in a synchronous child is named too', async () => {
  const app = project(
    `exports.default = series(async function one() { execSync('while [ ! -e go ]; do sleep 0.05; done', { stdio: 'inherit' }); });`,
  );
  const running = app.start(['--logger', 'github']);
  await running.printed('Task "one" is running.');
  app.write('go', '');
  expect((await running.done).status).toBe(0);
});

test.each(['github', 'gitlab', 'azure', 'ci'])(
  '--logger %s names the tasks that are slow to show anything',
  (logger) => {
    function script(build) {
      const all = build.target('default');
      all.step('one');
      all.step('two').say('held').wait(2500);
      build.say('later');
    }
    expect(play(script, `--logger ${logger}`).stdout).toContain(
      'default:\nTask "one" is running.\nTask "two" is running.\nlater\n',
    );
  },
);

test.each([
  ['ci', 31],
  ['gitlab', 31],
  ['github', 61],
])(
  '--logger %s releases the lines of parallel tasks that have run for %i seconds, and those of finished ones',
  (logger, seconds) => {
    function script(build) {
      const all = build.target('default');
      const a = all.step('a').say('a1');
      const [b, c] = ['b', 'c'].map(all.step);
      b.say('b1');
      c.say('c1').wait(1000).end().wait(2000);
      build.say('early');
      build.wait((seconds - 2) * 1000);
      build.say('late');
      b.wait(1000).say('b2');
      a.wait(1000).say('a2').wait(6000);
      build.say('later');
    }
    const { stdout } = play(script, `--logger ${logger}`);
    const order = stdout.match(/\b(?:[abc]\d|early|later?)$/gm);
    expect(order.slice(0, 5).sort()).toEqual(['a1', 'b1', 'c1', 'early', 'late']);
    expect([order[4], order.slice(5).sort(), order[7], order.indexOf('b1') > order.indexOf('early')]).toEqual([
      'late',
      ['a2', 'b2', 'later'],
      'later',
      true,
    ]);
    expect(occurrences(stdout, 'section_start')).toBe(occurrences(stdout, 'section_end'));
  },
);
