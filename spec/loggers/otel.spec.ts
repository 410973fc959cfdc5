import { once } from 'node:events';
import { createServer } from 'node:https';
import { hostname } from 'node:os';
import { expect, test } from 'vitest';
import { readOtelSettings } from '../../lib/loggers/otel/settings';
import { onTestFinished } from '../support/cleanup';
import { playInWorker, START } from '../support/events';
import { cert, key } from '../support/mail-builds';
import { collector, partialSuccess } from '../support/otlp';
import { withPackages } from '../support/packages';
import { project } from '../support/project';
import { installCopies, PRUNE } from '../support/pruning';

const OTEL = ['--listener', 'otel'];
const [UNSET, ERROR] = [0, 2];
const [INTERNAL, SERVER] = [1, 2];
const PASSING = `exports.default = async function work() {};`;
const passing = (build) => build.start('default');
const FAILING = `gulp.task('clean', async () => {});
  const lint = async () => { await pause(20); throw new TypeError('bad ' + process.env.A_TOKEN); };
  exports.default = series('clean', parallel(function deploy() { return forever(); }, lint));`;

test.concurrent('a failed build arrives as a tree of spans, although gulp exits at once', async () => {
  const otlp = await collector();
  const github = { GITHUB_RUN_ID: '7', GITHUB_SERVER_URL: 'https://example.com', GITHUB_REPOSITORY: 'o/r' };
  const { status } = await project(FAILING).gulp(OTEL, otlp.env({ A_TOKEN: 'very-secret', ...github }));
  expect([status, otlp.requests.map(({ url }) => url)]).toEqual([1, ['/v1/traces']]);
  expect(otlp.outline()).toEqual([
    'build BUILD app: failure',
    '  target default: failure',
    '    target clean: success',
    '      task clean: success',
    '    task deploy: cancellation',
    '    task lint: failure',
  ]);
  const url = 'https://example.com/o/r/actions/runs/7';
  expect(otlp.named('BUILD app')).toMatchObject({
    kind: SERVER,
    status: { code: ERROR },
    attributes: { 'cicd.pipeline.name': 'app', 'cicd.pipeline.action.name': 'BUILD', 'error.type': 'TypeError' },
    resource: { 'service.name': 'app', 'host.name': hostname(), 'cicd.pipeline.run.url.full': url },
  });
  expect(otlp.named('lint')).toMatchObject({
    kind: INTERNAL,
    status: { code: ERROR, message: 'TypeError: bad ***' },
    attributes: {
      'cicd.pipeline.task.name': 'lint',
      'cicd.pipeline.task.run.url.full': url,
      'error.type': 'TypeError',
    },
    events: [{ name: 'exception', 'exception.stacktrace': expect.stringContaining('gulpfile.js:2') }],
  });
  expect(otlp.spans.filter(({ events }) => events.length > 0)).toHaveLength(1);
  expect([otlp.named('clean').status.code, otlp.named('deploy').status.code]).toEqual([UNSET, UNSET]);
  expect(String(otlp.requests[0].body)).not.toContain('very-secret');
});

test.concurrent("sub-builds are spans in their parent's trace, and send none of their own", async () => {
  const otlp = await collector();
  const app = withPackages(
    `exports.default = series(function first() { return sub('api'); }, function second() { return sub('ui'); });`,
    {
      api: `exports.default = series(async function test() {});`,
      ui: `exports.default = series(async function test() { throw new Error('no'); });`,
    },
  );
  await app.gulp([], otlp.env({ GULP_ANT_ARGS: OTEL.join(' ') }));
  expect(otlp.outline()).toEqual([
    'build BUILD app: failure',
    '  target default: failure',
    '    task first: success',
    '      build BUILD api: success',
    '        target api.default: success',
    '          task api.test: success',
    '    task second: failure',
    '      build BUILD ui: failure',
    '        target ui.default: failure',
    '          task ui.test: failure',
  ]);
  expect(otlp.spans.filter(({ events }) => events.length > 0).map(({ name }) => name)).toEqual(['ui.test']);
});

test.concurrent('each build under one attach is a trace of its own', async () => {
  const otlp = await collector();
  const script = `const taker = new (require('undertaker'))(); require('gulp-ant-loggers/api').attach(taker, { listeners: ['otel'] });
    taker.series(async function one() {})(() => setImmediate(taker.series(async function two() {}), () => {}));`;
  await project(undefined, { files: { 'build.js': script } }).node(['build.js'], otlp.env());
  expect(otlp.outline().map((line) => line.trim().split(':')[0])).toEqual([
    'build BUILD app',
    'task one',
    'build BUILD app',
    'task two',
  ]);
  expect(otlp.named('one').trace).not.toBe(otlp.named('two').trace);
});

test.concurrent('a replay sends the original times', async () => {
  const [live, replayed] = [await collector(), await collector()];
  const app = project(FAILING);
  await app.gulp([...OTEL, '--listener', 'json'], live.env());
  await app.gulpAnt(['--replay', 'log.jsonl', ...OTEL], replayed.env());
  const facts = ({ name, start, end, status, attributes, events }) => ({
    name,
    start,
    end,
    status,
    attributes,
    events,
  });
  expect(replayed.spans.map(facts)).toEqual(live.spans.map(facts));
  const times = app.read('log.jsonl').match(/(?<="time":)\d+/g);
  expect(replayed.named('BUILD app')).toMatchObject({ start: Number(times[0]), end: Number(times.at(-1)) });
});

test.concurrent('the trace of a build that was killed arrives, once', async () => {
  const otlp = await collector();
  await project(`exports.default = async () => process.kill(process.pid, 'SIGKILL');`).gulp(OTEL, otlp.env());
  expect(otlp.outline()).toEqual([
    'build BUILD app: failure',
    '  target default: failure',
    '    task default: failure',
  ]);
});

test.concurrent('a build that dies while its trace is under way sends no second', async () => {
  const otlp = await collector({ answer: (response) => running.child.kill('SIGKILL') && response.end() });
  const app = project(PASSING);
  const running = app.start([...OTEL, '--listener', 'junit'], otlp.env());
  await running.done;
  expect([otlp.requests.length, app.exists('junit.xml')]).toEqual([1, true]);
});

const [TRACE, PARENT] = ['0af7651916cd43dd8448eb211c80319c', 'b7ad6b7169203331'];

test.concurrent("the standard variables are honoured, and the build joins the pipeline's trace", async () => {
  const otlp = await collector();
  const headers = 'authorization=Bearer%20open-sesame,x-tenant=web';
  const { warnings, read } = await playInWorker(
    (build) => build.start('default').say(headers),
    [...OTEL, '--listener', 'json'],
    otlp.env({
      OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: `${otlp.url}/elsewhere`,
      OTEL_EXPORTER_OTLP_HEADERS: headers,
      OTEL_EXPORTER_OTLP_COMPRESSION: 'gzip',
      OTEL_SERVICE_NAME: 'builds',
      OTEL_RESOURCE_ATTRIBUTES: 'team=front%20end,host.name=agent-1,service.name=ignored',
      TRACEPARENT: `00-${TRACE}-${PARENT}-01`,
      TRACESTATE: 'vendor=1',
    }),
  );
  expect(warnings).toEqual([]);
  expect(otlp.requests).toMatchObject([
    { url: '/elsewhere', headers: { authorization: 'Bearer open-sesame', 'content-encoding': 'gzip' } },
  ]);
  expect(otlp.named('BUILD app')).toMatchObject({
    trace: TRACE,
    parent: PARENT,
    traceState: 'vendor=1',
    resource: { 'service.name': 'builds', team: 'front end', 'host.name': 'agent-1' },
  });
  expect(read('log.jsonl')).toContain('authorization=Bearer%20***,x-tenant=web');
});

test.concurrent.each([
  ['http/json', 'application/json'],
  ['grpc', 'application/grpc'],
])('the protocol %s works', async (protocol, type) => {
  const otlp = await collector({ grpc: protocol === 'grpc' });
  const { warnings } = await playInWorker(passing, OTEL, otlp.env({ OTEL_EXPORTER_OTLP_PROTOCOL: protocol }));
  expect([warnings, otlp.requests[0].headers['content-type'], otlp.outline().length]).toEqual([[], type, 3]);
});

test.concurrent('a build of many tasks arrives whole, in several requests', async () => {
  const otlp = await collector();
  function script(build) {
    const all = build.target('default');
    for (let i = 0; i < 600; i++) all.step('work');
  }
  await playInWorker(script, OTEL, otlp.env());
  expect([otlp.requests.length, otlp.outline().length]).toEqual([2, 602]);
});

test.concurrent.each([
  [{ OTEL_SDK_DISABLED: 'TRUE' }, 0, ''],
  [{ OTEL_TRACES_SAMPLER: 'always_off' }, 0, ''],
  [{ TRACEPARENT: `00-${TRACE}-${PARENT}-00` }, 0, ''],
  [{ TRACEPARENT: `00-${TRACE}-${PARENT}-00`, OTEL_TRACES_SAMPLER: 'always_on' }, 3, ''],
  [{ TRACEPARENT: 'junk' }, 3, 'TRACEPARENT is "junk", which is not a W3C traceparent'],
])('with %j, %i spans are sent', async (variables, amount, warning) => {
  const otlp = await collector();
  const { warnings } = await playInWorker(passing, OTEL, otlp.env(variables));
  expect([otlp.spans.length, warnings.join()]).toEqual([amount, warning && expect.stringContaining(warning)]);
});

function drip(response) {
  const timer = setInterval(() => response.write('.'), 20);
  response.on('close', () => clearInterval(timer));
}

test.concurrent.each([
  ['refuses', (response) => response.writeHead(401).end(), 'it answered HTTP 401 Unauthorized. Check the credentials'],
  ['is busy', (response) => response.writeHead(503, { 'retry-after': '60' }).end(), 'it is busy or unavailable'],
  ['hangs up', (response) => response.destroy(), 'socket hang up. Check OTEL_EXPORTER_OTLP_ENDPOINT'],
  ['says nothing', () => {}, 'it did not answer in full within 0.7 s'],
  ['never ends its answer', drip, 'it did not answer in full within 0.7 s'],
  ['drops spans', (response) => response.end(partialSuccess(2, 'too old')), 'too old'],
])('a collector that %s is reported', async (_name, answer, cause) => {
  const otlp = await collector({ answer });
  // On a busy machine even a prompt answer can miss the short limit. The long one falls between two of the retries.
  const timeout = cause.includes('0.7 s') ? '700' : '3500';
  const { warnings } = await playInWorker(passing, OTEL, otlp.env({ OTEL_EXPORTER_OTLP_TIMEOUT: timeout }));
  expect(warnings.join()).toContain(cause);
});

test.concurrent('a trace that is refused changes no exit status', async () => {
  const otlp = await collector({ answer: (response) => response.writeHead(401).end() });
  expect(await project(PASSING).gulp(OTEL, otlp.env())).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('HTTP 401'),
  });
});

test.concurrent('after the build has removed node_modules, one line says why no trace comes', async () => {
  const otlp = await collector();
  const packages = ['@opentelemetry/sdk-trace', '@opentelemetry/exporter-trace-otlp-proto'];
  const app = project(`exports.default = ${PRUNE};`, { packages });
  installCopies(app, []);
  const { status, stderr } = await app.gulp(OTEL, otlp.env());
  expect([status, otlp.requests, stderr]).toEqual([
    0,
    [],
    expect.stringMatching(
      /^gulp-ant-loggers: OtelLogger: No trace was sent, since \S+ was removed during the build\.\n$/,
    ),
  ]);
});

test.concurrent('the trace comes after the build has removed its current folder', async () => {
  const otlp = await collector();
  const app = project(
    `exports.default = async () => { fs.mkdirSync('out'); process.chdir('out'); fs.rmdirSync('../out'); };`,
  );
  const { stderr } = await app.gulp(OTEL, otlp.env());
  expect([stderr, otlp.spans.length]).toEqual(['', 3]);
});

test.concurrent('an exporter older than 0.200 is named, with the version that is needed', async () => {
  const otlp = await collector();
  const name = '@opentelemetry/exporter-trace-otlp-proto';
  const files = {
    [`node_modules/${name}/package.json`]: '{ "version": "0.57.2", "main": "build/src/index.js" }',
    [`node_modules/${name}/build/src/index.js`]: '',
  };
  expect((await playInWorker(passing, OTEL, { ...otlp.env(), files })).warnings).toEqual([
    `OtelLogger: No trace will be sent. ${name} is 0.57.2, and 0.200 or later is needed. Install it with: npm install --save-dev ${name}@latest`,
  ]);
});

test.concurrent(
  "a pipe's stages are spans under their task, each as long as its own work, or events where that is not known",
  async () => {
    const otlp = await collector();
    function script(build) {
      const { task } = build.start('styles').wait(100);
      const counts = { filesIn: 3, filesOut: 2, bytesIn: 900, bytesOut: 400 };
      const slowest = { file: 'src/a.scss', time: 30 };
      const sass = { ...counts, name: 'gulp-sass', file: build.path('gulpfile.js'), line: 4, time: 42.5, slowest };
      build.finishWith.pipes = [{ task, stages: [sass, { ...counts, name: 'write' }] }];
    }
    await playInWorker(script, OTEL, otlp.env());
    expect(otlp.outline().map((line) => line.split(':')[0])).toEqual([
      'build BUILD app',
      '  target styles',
      '    task styles',
      '      stage gulp-sass',
    ]);
    const figures = ({ attributes }) =>
      Object.fromEntries(Object.entries(attributes).map(([key, value]) => [key.replace(/^.*\.stage\./, ''), value]));
    expect(otlp.named('gulp-sass')).toMatchObject({ start: START, end: START + 42.5 });
    expect(figures(otlp.named('gulp-sass'))).toMatchObject({
      number: 1,
      files_in: 3,
      files_out: 2,
      bytes_in: 900,
      bytes_out: 400,
      'slowest.file': 'src/a.scss',
      'slowest.milliseconds': 30,
      'code.line.number': 4,
    });
    const events = otlp.spans.flatMap((span) =>
      span.events.map((attributes) => [span.name, attributes.name, figures({ attributes })]),
    );
    expect(events).toMatchObject([['styles', 'stage', { number: 2, name: 'write', files_in: 3 }]]);
    expect(Object.keys(events[0][2]).join()).not.toMatch(/slowest|code\./);
  },
);

test.concurrent('choosing traces is enough to have a real pipe measured', async () => {
  const otlp = await collector();
  const app = project(
    `const same = () => new (require('stream').Transform)({ objectMode: true, transform: (file, _, next) => next(null, file) });
    exports.default = () => src('in/*').pipe(same()).pipe(dest('out'));`,
    { files: { 'in/a.txt': 'abc', 'in/b.txt': 'de' } },
  );
  await app.gulp(OTEL, otlp.env());
  const stages = otlp.spans.filter(({ attributes }) => attributes['gulp_ant_loggers.kind'] === 'stage');
  expect(stages).toMatchObject([
    { name: 'src' },
    {
      name: 'gulpfile.js:2',
      attributes: { 'gulp_ant_loggers.stage.files_in': 2, 'gulp_ant_loggers.stage.bytes_out': 5 },
    },
    { name: 'dest' },
  ]);
  expect(otlp.spans.flatMap(({ events }) => events)).toEqual([]);
});

test.concurrent('a trace has the slow modules, the bounds of a stage, and the rest of its task', async () => {
  const otlp = await collector();
  function script(build) {
    build.wait(500);
    const { task } = build.start('styles').wait(100).end();
    const counts = { filesIn: 1, filesOut: 1, bytesIn: 1, bytesOut: 1 };
    build.finishWith.pipes = [
      { task, stages: [{ ...counts, name: 'zip', bounds: { least: 20, most: 70 }, fate: 'failed' }] },
    ];
    const start = START;
    build.finishWith.loading = {
      modules: [
        { name: 'sass', start, time: 400 },
        { name: 'tiny', start, time: 2 },
      ],
      untimed: [],
    };
  }
  await playInWorker(script, OTEL, otlp.env());
  expect(otlp.outline().map((line) => line.split(':')[0])).toEqual([
    'build BUILD app',
    '  loading Loading gulpfile.js',
    '    module sass',
    '  target styles',
    '    task styles',
    '      stage zip',
  ]);
  expect(otlp.named('sass')).toMatchObject({ start: START, end: START + 400 });
  expect(otlp.named('zip')).toMatchObject({
    end: START + 520,
    attributes: { 'gulp_ant_loggers.stage.most_milliseconds': 70, 'gulp_ant_loggers.stage.fate': 'failed' },
  });
  expect(otlp.spans.find(({ attributes }) => attributes['gulp_ant_loggers.kind'] === 'task').attributes).toMatchObject({
    'gulp_ant_loggers.rest.milliseconds': 30,
    'gulp_ant_loggers.rest.most_milliseconds': 80,
  });
});

test.concurrent('a value that becomes a secret after its task has ended is masked', async () => {
  const otlp = await collector();
  function script(build) {
    const { task } = build.start('push late-value').fail('late-value');
    const stage = { name: 'late-value', filesIn: 1, filesOut: 1, bytesIn: 1, bytesOut: 1 };
    build.finishWith.pipes = [
      { task, stages: [stage, { ...stage, time: 1, slowest: { file: 'late-value', time: 1 } }] },
    ];
    build.setEnv('LATE_TOKEN', 'late-value');
  }
  await playInWorker(script, OTEL, otlp.env());
  expect(otlp.named('push ***').status.message).toBe('Error: ***');
  expect(String(otlp.requests[0].body)).not.toContain('late-value');
});

test.concurrent('without the SDK the build runs, and is told the command that installs it', async () => {
  const otlp = await collector();
  const app = project(PASSING);
  installCopies(app, []);
  const { status, stderr } = await app.gulp(OTEL, otlp.env());
  expect([status, stderr]).toEqual([
    0,
    expect.stringContaining(
      'npm install --save-dev @opentelemetry/sdk-trace @opentelemetry/exporter-trace-otlp-proto\n',
    ),
  ]);
});

function settingsFrom(variables) {
  const warnings = [];
  return { ...readOtelSettings(variables, (text) => warnings.push(text)), warnings };
}

test.each([
  [{}, { url: 'http://localhost:4318/v1/traces', protocol: 'http/protobuf', timeoutMs: 10_000, ratio: 1 }],
  [{ OTEL_EXPORTER_OTLP_PROTOCOL: 'gRPC', OTEL_EXPORTER_OTLP_ENDPOINT: ' ' }, { url: 'http://localhost:4317' }],
  [{ OTEL_EXPORTER_OTLP_ENDPOINT: 'https://example.com/otlp/' }, { url: 'https://example.com/otlp/v1/traces' }],
  [{ OTEL_EXPORTER_OTLP_TIMEOUT: '1', OTEL_EXPORTER_OTLP_TRACES_TIMEOUT: '2' }, { timeoutMs: 2 }],
  [
    { OTEL_TRACES_SAMPLER: 'traceidratio', OTEL_TRACES_SAMPLER_ARG: '0.25' },
    { ratio: 0.25, followsParent: false },
  ],
  [{ OTEL_EXPORTER_OTLP_TIMEOUT: '5s' }, { timeoutMs: 10_000, warnings: [expect.stringContaining('milliseconds')] }],
  [{ OTEL_TRACES_SAMPLER: 'always-on' }, { warnings: [expect.stringContaining('Did you mean "always_on"?')] }],
  [{ OTEL_TRACES_EXPORTER: 'console, otlp' }, { protocol: 'http/protobuf' }],
])('the variables %j give their settings', (variables, expected) => {
  expect(settingsFrom(variables)).toMatchObject({ warnings: [], ...expected });
});

test('no trace goes to a place that was not meant', () => {
  expect(settingsFrom({ OTEL_TRACES_EXPORTER: 'none' })).toEqual({ warnings: [] });
  expect(() => settingsFrom({ OTEL_TRACES_EXPORTER: 'zipkin' })).toThrow('only otlp is supported');
  expect(() => settingsFrom({ OTEL_EXPORTER_OTLP_ENDPOINT: 'collector:4318' })).toThrow('must be a URL such as');
});

test.concurrent.each([
  [
    'GitLab',
    { CI_PIPELINE_ID: '7', CI_PIPELINE_URL: 'https://example.com/p/7', CI_COMMIT_SHA: 'abc' },
    'https://example.com/p/7',
  ],
  [
    'Azure',
    {
      BUILD_BUILDID: '7',
      SYSTEM_COLLECTIONURI: 'https://example.com/',
      SYSTEM_TEAMPROJECT: 'a b',
      BUILD_SOURCEVERSION: 'abc',
    },
    'https://example.com/a%20b/_build/results?buildId=7',
  ],
  [
    'Jenkins',
    { JENKINS_URL: 'https://example.com/', BUILD_NUMBER: '7', BUILD_URL: 'https://example.com/j/7', GIT_COMMIT: 'abc' },
    'https://example.com/j/7',
  ],
])('on %s, a trace names the run and its revision', async (_, variables, url) => {
  const otlp = await collector();
  await playInWorker(passing, OTEL, otlp.env(variables));
  expect(otlp.named('BUILD app').resource).toMatchObject({
    'cicd.pipeline.run.id': '7',
    'cicd.pipeline.run.url.full': url,
    'vcs.ref.head.revision': 'abc',
  });
});

test.concurrent('a TRACEPARENT that is none gets a warning, and the trace is sent', async () => {
  const otlp = await collector();
  const { warnings } = await playInWorker(passing, OTEL, otlp.env({ TRACEPARENT: '42' }));
  expect([otlp.named('BUILD app').parent, warnings]).toEqual(['', [expect.stringContaining('TRACEPARENT is "42"')]]);
});

test.concurrent.each([
  ['never answers', () => {}, '500', /did not answer in full within 0\.5 s\. OTEL_EXPORTER_OTLP_TIMEOUT/],
  [
    'has no such path',
    (response) => response.writeHead(404).end(),
    '30000',
    /HTTP 404.*Check OTEL_EXPORTER_OTLP_ENDPOINT/,
  ],
])('a collector that %s gives a warning with the variable to set', async (_, answer, timeout, warning) => {
  const otlp = await collector({ answer });
  const { warnings } = await playInWorker(passing, OTEL, otlp.env({ OTEL_EXPORTER_OTLP_TIMEOUT: timeout }));
  expect(warnings).toEqual([expect.stringMatching(warning)]);
});

test.concurrent('a collector whose certificate is not trusted gives a warning with the variable to set', async () => {
  const server = createServer({ key, cert }, (_request, response) => response.end());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const env = { OTEL_SDK_DISABLED: '', OTEL_EXPORTER_OTLP_ENDPOINT: `https://127.0.0.1:${server.address().port}` };
  const { warnings } = await playInWorker(passing, OTEL, { env });
  expect(warnings).toEqual([expect.stringContaining('certificate file in OTEL_EXPORTER_OTLP_CERTIFICATE')]);
});

test.concurrent('without the SDK, a warning gives the command that installs it', async () => {
  const otlp = await collector();
  const app = project(PASSING);
  installCopies(app, []);
  const { status, stderr } = await app.gulp(OTEL, otlp.env());
  const command = 'npm install --save-dev @opentelemetry/sdk-trace @opentelemetry/exporter-trace-otlp-proto';
  expect([status, stderr]).toEqual([0, expect.stringContaining(command)]);
});
