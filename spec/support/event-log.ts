/** A task or, with `runs`, a target: its name, start and end, and how it ended. */
export type Timed = [
  name: string,
  start: number,
  end: number,
  more?: { runs?: Timed[]; ends?: 'failed' | 'aborted'; kind?: 'task' },
];

const EPOCH = Date.UTC(2026, 0, 2, 3, 4, 5);
const failure = { error: 1, name: 'Error', message: 'no', summary: 'no', text: 'no', trace: 'no' };

/** The event log of a build with just these times, in milliseconds from its start. */
export function eventLog(top: Timed[]) {
  const records = [];
  let lastId = 0;
  function add([name, start, end, { runs, ends, kind = runs ? 'target' : 'task' } = {}]: Timed, parent?: number) {
    const id = ++lastId;
    records.push({ event: `${kind}Started`, time: EPOCH + start, [kind]: id, name, parent });
    for (const child of runs ?? []) add(child, id);
    const verdict = ends === 'failed' ? { failures: [failure] } : ends && { aborted: true };
    records.push({ event: `${kind}Finished`, time: EPOCH + end, [kind]: id, ...verdict });
  }
  for (const each of top) add(each);
  const project = { name: 'app', buildFile: '/app/gulpfile.js', baseDir: '/app' };
  const failures = records.find((record) => record.failures)?.failures;
  return [
    { format: 'gulp-ant-loggers', version: 1 },
    { event: 'buildStarted', time: EPOCH, project, launchTime: EPOCH - 250 },
    ...records.sort((a, b) => a.time - b.time),
    { event: 'buildFinished', time: records.at(-1).time, failures },
  ]
    .map((record) => `${JSON.stringify(record)}\n`)
    .join('');
}
