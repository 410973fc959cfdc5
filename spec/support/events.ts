// Feeds a scripted build's events to the real loggers, with real settings and no gulp.
//
//   const { stdout, read } = play((build) => build.start('lint').say('checking').wait(20).fail('broken'), '--listener junit');
import * as fs from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { Worker } from 'node:worker_threads';
import { cleanEnv } from './process';
import { PACKAGE, scratchFolder } from './project';

/** When every scripted build starts: 2 January 2026, 03:04:05 UTC. */
export const START = Date.UTC(2026, 0, 2, 3, 4, 5);

/** A running task, or a target that runs others. Every method but `start` and `step` returns it again. */
class ScriptedRun {
  readonly failures = [];
  readonly problems = [];
  readonly target;
  readonly task;

  constructor(
    private readonly build: ScriptedBuild,
    private readonly parent: ScriptedRun | undefined,
    name: string,
    private readonly is: { target?: boolean; task?: boolean },
  ) {
    const above = parent?.task ?? parent?.target;
    this.target = is.target ? { kind: 'target', id: ++build.lastId, name, parent: above } : parent?.target;
    this.task = is.task
      ? { kind: 'task', id: ++build.lastId, name, parent: is.target ? this.target : above }
      : undefined;
    if (is.target) build.fire('targetStarted', { target: this.target });
    if (is.task) build.fire('taskStarted', { target: this.target, task: this.task });
    build.runs.push(this);
    build.open.add(this);
  }

  /** Runs a registered task, which is a target too. */
  start = (name: string) => new ScriptedRun(this.build, this, name, { target: true, task: true });
  /** Runs a function that is not registered. */
  step = (name: string) => new ScriptedRun(this.build, this, name, { task: true });

  say(text: string, priority = 'info') {
    for (const message of text.split('\n'))
      this.build.fire('messageLogged', { target: this.target, task: this.task, message, priority });
    return this;
  }

  wait(milliseconds: number) {
    this.build.wait(milliseconds);
    return this;
  }

  /** `file` is from the project's folder. One that is added after the task's end comes only with the build's. */
  problem({ file, ...fields }) {
    this.problems.push({ severity: 'error', ...fields, file: this.build.path(file), task: this.task });
    return this;
  }

  /** Ends it as `throw new Error(message)` would. `fields` are the Failure's, with `file` from the project's folder. */
  fail(message: string, { file, ...fields } = {}) {
    const summary = `Error: ${message}`;
    const trace = `${summary}\n    at ${this.task?.name} (${this.build.project.buildFile}:1:1)`;
    const error = Object.assign(new Error(message), { stack: trace });
    const place = file && { file: this.build.path(file) };
    this.failures.push({ error, summary, text: summary, trace, task: this.task, ...place, ...fields });
    return this.end();
  }

  abort = () => this.end({ aborted: true });

  end(fields = {}) {
    const { build, target, task, failures, problems } = this;
    const verdict = { ...outcome(failures), ...fields };
    if (this.is.task) build.fire('taskFinished', { target, task, ...verdict, ...listed({ problems }) });
    if (this.is.target) build.fire('targetFinished', { target, ...verdict });
    (this.parent ?? build).failures.push(...failures);
    build.open.delete(this);
    return this;
  }
}

const outcome = (failures) => (failures[0] ? { error: failures[0].error, failures: [...failures] } : {});
const listed = (lists) =>
  Object.fromEntries(Object.entries(lists).flatMap(([key, list]) => (list.length > 0 ? [[key, [...list]]] : [])));

/** What is still running when the script returns ends well, and then the build finishes. */
class ScriptedBuild {
  readonly steps = [];
  readonly project;
  time = START;
  lastId = 0;
  runs: ScriptedRun[] = [];
  failures = [];
  readonly open = new Set<ScriptedRun>();
  /** Further fields of buildFinished, such as `warnings` or `pipes`. */
  finishWith = {};

  constructor(readonly dir: string) {
    this.project = { name: 'app', buildFile: this.path('gulpfile.js'), baseDir: dir, properties: {} };
    this.fire('buildStarted');
  }

  path = (name: string) => resolve(this.dir, name);
  /** Runs a registered task, which is a target too. */
  start = (name: string) => new ScriptedRun(this, undefined, name, { target: true, task: true });
  /** Runs a registered `series` or `parallel`. */
  target = (name: string) => new ScriptedRun(this, undefined, name, { target: true });
  /** A line that belongs to no task. */
  say = (message: string, priority = 'info') => this.fire('messageLogged', { message, priority });
  wait = (milliseconds: number) => void (this.time += milliseconds);
  /** As a task does with `process.env`. */
  setEnv = (name: string, value: string) => void this.steps.push(['env', { [name]: value }]);

  fire(name: string, fields = {}) {
    this.steps.push([name, { project: this.project, time: this.time, ...fields }]);
  }

  finish() {
    for (const run of [...this.open].reverse()) run.end();
    const problems = this.runs.flatMap((run) => run.problems);
    const taskCount = this.runs.filter(({ task }) => task).length;
    this.fire('buildFinished', { ...outcome(this.failures), ...listed({ problems }), taskCount, ...this.finishWith });
  }

  /** Finishes this build and starts another, as a watcher does. */
  again() {
    this.finish();
    [this.runs, this.failures, this.finishWith] = [[], [], {}];
    this.fire('buildStarted');
  }
}

/** It uses nothing but its arguments, so that a worker can run its source. */
function feed(load, { steps, project, words, options, env, isTerminal }) {
  const seen = { stdout: '', stderr: '', all: '', warnings: [] };
  const output = (name) => ({ isTerminal, write: (text) => void ((seen[name] += text), (seen.all += text)) });
  const setEnv = (variables) => {
    for (const name of Object.keys(process.env)) delete process.env[name];
    Object.assign(process.env, variables);
  };
  const before = { ...process.env };
  setEnv(env);
  // It looks at the environment only when it is loaded.
  delete load.cache[load.resolve('ci-info')];
  try {
    const flags = load('./options/flags').parseFlags(words, 'ant');
    const stranger = flags.find((flag) => typeof flag === 'string');
    if (stranger) throw new Error(`${stranger} is not a flag of this package.`);
    const place = { launchDir: project.baseDir, baseDir: project.baseDir, projectDir: project.baseDir };
    const settings = load('./options/settings').resolveSettings(options, place, { flags });
    const secrets = new (load('./secrets/secrets').Secrets)(process.env);
    for (const secret of options.secrets ?? []) secrets.add(secret);
    const logging = new (load('./reporting/logging').Logging)(settings, project, {
      stdout: output('stdout'),
      stderr: output('stderr'),
      secrets,
      warn: (text) => void seen.warnings.push(text),
      uncaptured: (action) => action(),
    });
    project.properties = logging.project.properties;
    for (const [name, event] of steps) {
      if (name === 'env') Object.assign(process.env, event);
      else logging.fire(name, event);
    }
    logging.close();
    return seen;
  } finally {
    setEnv(before);
  }
}

// The built code, since loggers are loaded with `require`.
const ENTRY = join(PACKAGE, 'dist/index.js');

/** Or the `[name, event]` pairs that a listener got in a real build, whose folder is then the `dir`. */
type Script = ((build: ScriptedBuild) => unknown) | [string, object][];

/** `options` are those of `configure()`. Give the `dir` of an earlier result to build in the same folder. */
function prepare(script: Script, flags: string | string[], { env = {}, files = {}, options = {}, ...more }) {
  const { dir = join(scratchFolder(), 'app'), isTerminal = false } = more;
  const build = new ScriptedBuild(dir);
  const { path } = build;
  fs.mkdirSync(dir, { recursive: true });
  for (const [name, content] of Object.entries<string | Buffer>(files)) {
    fs.mkdirSync(dirname(path(name)), { recursive: true });
    fs.writeFileSync(path(name), content);
  }
  if (typeof script === 'function') {
    script(build);
    build.finish();
  }
  const steps = typeof script === 'function' ? build.steps : script;
  const { project } = steps[0][1];
  const words = typeof flags === 'string' ? flags.split(' ').filter(Boolean) : flags;
  const variables = cleanEnv(typeof env === 'function' ? env(path) : env);
  const read = (name: string) => fs.readFileSync(path(name), 'utf8');
  const names = () => fs.readdirSync(dir, { recursive: true }).filter((name) => fs.statSync(path(name)).isFile());
  return {
    job: { steps, project, words, options, env: variables, isTerminal },
    folder: {
      dir,
      path,
      read,
      exists: (name: string) => fs.existsSync(path(name)),
      files: () => Object.fromEntries(names().map((name) => [name, read(name)])),
    },
  };
}

/**
 * Gives `stdout`, `stderr`, `all` (both, in order), `warnings`, and the means to read the project's folder. Settings that
 * would stop a build throw. `env` may be a function of `path`.
 */
export function play(script: Script, flags: string | string[] = [], setting = {}) {
  const { job, folder } = prepare(script, flags, setting);
  return { ...feed(createRequire(ENTRY), job), ...folder };
}

/** The same in a worker thread, for a logger that blocks until a server of this thread has answered. */
export async function playInWorker(script: Script, flags: string | string[] = [], setting = {}) {
  const { job, folder } = prepare(script, flags, setting);
  const source = `const { parentPort, workerData } = require('node:worker_threads');
    parentPort.postMessage((${feed})(require('node:module').createRequire(${JSON.stringify(ENTRY)}), workerData));`;
  const seen = await new Promise<object>((resolve, reject) => {
    new Worker(source, { eval: true, workerData: job, execArgv: [] }).on('message', resolve).on('error', reject);
  });
  return { ...seen, ...folder };
}

/** The message of the UsageError with which these settings stop a build before any task. */
export function refusal(flags: string | string[], setting = {}) {
  try {
    play(() => {}, flags, setting);
  } catch (error) {
    if (error instanceof createRequire(ENTRY)('./events/errors').UsageError) return error.message;
    throw error;
  }
  throw new Error('The settings were accepted.');
}
