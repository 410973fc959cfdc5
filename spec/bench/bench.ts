// Paired whole-process runs. Prints the tables of docs/performance.md.
// Usage: npm run bench [-- --pairs N] [-- --only WORD]
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { cpus, tmpdir, totalmem } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { cleanEnv, launch } from '../support/process';
import { defines, listen } from '../support/smtp';
import { prepareSite } from './site';

const { values: options } = parseArgs({
  options: { pairs: { type: 'string', default: '15' }, only: { type: 'string', default: '' } },
});
const PAIRS = Number(options.pairs);
const LONG_PAIRS = Math.min(PAIRS, 3);
const CAN_PIN = spawnSync('taskset', ['-c', '0', 'true']).status === 0;
const root = resolve(__dirname, '../..');
const top = fs.mkdtempSync(join(tmpdir(), 'bench-'));
/** The second is for a run that goes on at the same time. */
const [dir, twin] = ['a', 'b'].map((name) => join(top, name));
const GULP = `"${process.execPath}" node_modules/gulp/bin/gulp.js`;

function prepare(dir: string) {
  fs.cpSync(join(__dirname, 'gulpfile.js'), join(dir, 'gulpfile.js'));
  fs.mkdirSync(join(dir, 'node_modules'));
  fs.symlinkSync(root, join(dir, 'node_modules/gulp-ant-loggers'));
  fs.symlinkSync(join(root, 'node_modules/gulp'), join(dir, 'node_modules/gulp'));
  for (let index = 0; index < 2000; index++) {
    fs.mkdirSync(join(dir, `src/${index % 20}`), { recursive: true });
    fs.writeFileSync(join(dir, `src/${index % 20}/${index}.txt`), `file ${index}\n`.repeat(20));
  }
  for (let index = 0; index < 10_000; index++) {
    fs.mkdirSync(join(dir, `small/${index % 100}`), { recursive: true });
    fs.writeFileSync(join(dir, `small/${index % 100}/${index}.txt`), `file ${index}\n`);
  }
  prepareSite(join(dir, 'site'), join(root, 'spec/tools'));
  const exec =
    '<exec executable="seq"><arg line="-f \'line %.0f of the output of a talkative child\' 1000000"/></exec>';
  fs.writeFileSync(join(dir, 'build.xml'), `<project default="child"><target name="child">${exec}</target></project>`);
}

function clean(cwd: string) {
  for (const folder of [cwd, join(cwd, 'site')])
    for (const name of fs.readdirSync(folder))
      if (/^(?:out|log|junit|reports)\b/.test(name)) fs.rmSync(join(folder, name), { recursive: true });
}

async function shell(script: string, env: object, cwd: string) {
  const args = ['--norc', '-o', 'pipefail', '-c', script];
  const { status, all } = await launch('bash', args, { cwd, env: cleanEnv(env) }).done;
  if (status !== 0 || all !== '') throw new Error(`${script} ended with status ${status}:\n${all}`);
}

async function seconds(script: string, env = {}) {
  // Emptying the last run's files would otherwise count towards this one.
  clean(dir);
  const start = performance.now();
  await shell(script, env, dir);
  return (performance.now() - start) / 1000;
}

type Run = [script: string, env?: object];

/** The two run at once and share one core, so that the machine is as fast for one as for the other. */
async function processorRatio(ours: Run, theirs: Run) {
  const used = async ([script, env = {}]: Run, cwd: string) => {
    await shell(`taskset -cp 0 $$ > /dev/null; TIMEFORMAT='%3U %3S'; { time ${script}; } 2> out.time`, env, cwd);
    const [user, system] = fs.readFileSync(join(cwd, 'out.time'), 'utf8').trim().split(/\s/).slice(-2);
    return Number(user) + Number(system);
  };
  [dir, twin].forEach(clean);
  const [a, b] = await Promise.all([used(ours, dir), used(theirs, twin)]);
  return a / b;
}

const median = (values: number[]) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
const quartile = (values: number[], which: number) =>
  values.toSorted((a, b) => a - b)[Math.round(((values.length - 1) * which) / 4)];

/** Runs the two in turns, and changes which goes first, so that a drift of the machine hits both alike. */
async function paired<T>(pairs: number, first: () => Promise<T>, second: () => Promise<T>) {
  const results: [T, T][] = [];
  for (let index = 0; index < pairs; index++) {
    results.push(index % 2 ? [await first(), await second()] : ([await second(), await first()].reverse() as [T, T]));
  }
  return results;
}

const row = (...cells: string[]) => console.log(`| ${cells.join(' | ')} |`);
const verdict = (isMet: boolean) => (isMet ? 'yes' : '**no**');

const spread = (values: number[]) => `${quartile(values, 1).toFixed(2)}–${quartile(values, 3).toFixed(2)}`;

async function timeRow(
  work: string,
  beside: string,
  target: number | undefined,
  pairs: number,
  ours: Run,
  theirs: Run,
) {
  if (!work.includes(options.only)) return;
  const [first, second] = [() => seconds(...ours), () => seconds(...theirs)];
  if (pairs === PAIRS) await paired(1, first, second);
  const results = await paired(pairs, first, second);
  const ratios = results.map(([a, b]) => a / b);
  const times = [0, 1].map((side) => `${median(results.map((pair) => pair[side])).toFixed(2)} s`);
  const shares: number[] = [];
  while (CAN_PIN && shares.length < pairs) shares.push(await processorRatio(ours, theirs));
  row(
    work,
    times[0],
    `${beside}, ${times[1]}`,
    `${median(ratios).toFixed(2)}× (${spread(ratios)})`,
    CAN_PIN ? `**${median(shares).toFixed(2)}×** (${spread(shares)})` : 'needs taskset',
    target ? `${target.toFixed(2)}×` : '',
    target && CAN_PIN ? verdict(median(shares) <= target) : '',
  );
}

async function times() {
  row('Work', 'This package', 'Beside', 'Elapsed time', 'Processor time', 'Target', 'Met');
  console.log('|---|--:|--:|--:|--:|--:|---|');
  const besidePlain = (work: string, rest: string, target?: number, ours = rest) =>
    timeRow(work, 'plain gulp', target, PAIRS, [`${GULP} ${ours}`], [`${GULP} ${rest}`, { PLAIN: '1' }]);
  const site = '--cwd site > out.log';
  await besidePlain('A site: Sass, PostCSS, Babel and terser on 300 files, and two children', site, 1.02);
  await besidePlain('The site with `Reports.dir`', site, 1.05, `-D Reports.dir=site/reports ${site}`);
  await besidePlain('Empty build', 'empty > out.log');
  await besidePlain('200,000 `console.log` lines, to a file', 'lines > out.log');
  await besidePlain('200,000 `console.log` lines, through `cat`', 'lines | cat > out.log');
  await besidePlain('2,000 files through `src`, a transform and `dest`', 'files > out.log', 1.05);
  const advised = '--logger ci --listener junit --listener html';
  await besidePlain(`The 2,000 files with \`${advised}\``, 'files > out.log', 1.15, `files ${advised} > out.log`);
  await besidePlain('10,000 small files through five stages', 'stages > out.log', 1.03);
  await besidePlain(
    'The 10,000 files with the summary',
    'stages > out.log',
    1.1,
    'stages --listener summary > out.log',
  );
  await besidePlain('1,000 short tasks', 'tasks > out.log', 1.05);
  const all = ['xml', 'junit', 'html', 'json', 'summary'].map((name) => `--listener ${name}`).join(' ');
  await besidePlain(
    '10,000 one-line tasks with XML, JUnit, HTML, JSON and the summary',
    'manyTasks > out.log',
    1.5,
    `manyTasks ${all} > out.log`,
  );
  await besidePlain('1,000,000 awaits', 'awaits > out.log', 1.05);
  await besidePlain('20,000 long timers', 'timers > out.log');
  await besidePlain('100 children that do nothing, by `spawn`', 'spawns > out.log');
  await besidePlain('100 children that do nothing, by `spawnSync`', 'syncSpawns > out.log');
  await besidePlain('The same by `spawn`, through `cat`', 'spawns | cat > out.log');
  await besidePlain('The same by `spawnSync`, through `cat`', 'syncSpawns | cat > out.log');

  const work = '1,000,000 lines from a child into XmlLogger';
  if (spawnSync('ant', ['-version']).status !== 0)
    return row(work, '', 'Ant is not installed, so this was not measured', '', '', '0.20×', '');
  const ours: Run = [`${GULP} child --logger xml > out.log`, { COUNT: '1000000' }];
  await timeRow(work, 'Ant', 0.2, LONG_PAIRS, ours, ['ant -logger org.apache.tools.ant.XmlLogger > out.log']);
}

/** Shapes of input on which a careless algorithm takes quadratic time. Each runs at two sizes, with a report. */
const SHAPES = [
  ['variables', 'Environment variables, and ten lines for each', 500],
  ['masks', 'Secrets declared with `::add-mask::`', 5000],
  ['caret', 'Characters of spaces and carets in an error', 200_000],
  ['blanks', 'Empty lines in an error', 50_000],
  ['longLine', 'Characters in one line', 2_000_000],
  ['frames', 'Frames of a display of two rows', 20_000],
] as const;

async function growth() {
  console.log('');
  row('Growth, with `--logger github --listener junit`', 'Size', 'Time', 'At four times the size', 'Ratio', 'Met');
  console.log('|---|--:|--:|--:|--:|---|');
  for (const [task, work, size] of SHAPES.filter(([, work]) => `Growth ${work}`.includes(options.only))) {
    const script = `${GULP} ${task} --logger github --listener junit > out.log 2>&1 || test -s junit.xml`;
    const measure = (count: number) => () => seconds(script, { COUNT: String(count) });
    const results = await paired(LONG_PAIRS, measure(size), measure(size * 4));
    const times = [0, 1].map((side) => `${median(results.map((pair) => pair[side])).toFixed(2)} s`);
    const ratio = median(results.map(([small, large]) => large / small));
    row(work, size.toLocaleString('en'), ...times, `${ratio.toFixed(1)}×`, verdict(ratio <= 4.4));
  }
}

async function memory() {
  const server = await listen({ onData: (stream, _session, done) => stream.on('end', done).resume() });
  console.log('');
  row(
    'Lines from a child into',
    'Peak at 300,000',
    'Peak at 3,000,000',
    'Peak ratio',
    'Time at 3,000,000',
    'Time ratio',
    'Met',
  );
  console.log('|---|--:|--:|--:|--:|--:|---|');
  for (const name of ['xml', 'mail', 'junit', 'html', 'json', '--grouped'].filter((each) =>
    each.includes(options.only),
  )) {
    const args =
      name === '--grouped' ? 'held --grouped' : `child --listener ${name} ${defines(server.properties).join(' ')}`;
    const measure = (count: number) => async () => ({
      time: await seconds(`${GULP} ${args} > out.log`, { COUNT: String(count), PEAK: 'out.peak' }),
      peak: Number(fs.readFileSync(join(dir, 'out.peak'), 'utf8')) / 1024,
    });
    const results = await paired(LONG_PAIRS, measure(300_000), measure(3_000_000));
    const [small, large] = [0, 1].map((side) => median(results.map((pair) => pair[side].peak)));
    const [peak, time] = ['peak', 'time'].map((field) => median(results.map(([a, b]) => b[field] / a[field])));
    const took = `${median(results.map(([, b]) => b.time)).toFixed(1)} s`;
    row(
      `\`${name}\``,
      `${small.toFixed(0)} MiB`,
      `${large.toFixed(0)} MiB`,
      `${peak.toFixed(2)}×`,
      took,
      `${time.toFixed(1)}×`,
      verdict(large <= 150 && peak <= 1.3 && time <= 11),
    );
  }
  await server.close();
}

async function rebuilds() {
  if (!'rebuilds'.includes(options.only)) return;
  await seconds(
    `"${process.execPath}" --expose-gc node_modules/gulp/bin/gulp.js rebuilds --listener xml --listener junit --listener html --listener json > out.log`,
  );
  const [early, late] = fs
    .readFileSync(join(dir, 'out.heap'), 'utf8')
    .trim()
    .split('\n')
    .map((bytes) => (Number(bytes) / 1024 ** 2).toFixed(1));
  console.log(
    `\nUnder a watcher, with four reports, the live heap is ${early} MiB after 100 rebuilds and ${late} MiB after 1,000.`,
  );
}

async function main() {
  const gulp = JSON.parse(fs.readFileSync(join(root, 'node_modules/gulp/package.json'), 'utf8')).version;
  const machine = `${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 1024 ** 3)} GiB, ${process.platform}`;
  console.log(`Node ${process.versions.node}, gulp ${gulp}; ${machine}.\n`);
  try {
    [dir, twin].forEach(prepare);
    await times();
    await growth();
    await memory();
    await rebuilds();
  } finally {
    fs.rmSync(top, { recursive: true });
  }
}

void main();
