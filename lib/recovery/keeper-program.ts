// The program that finishes the log of a build whose process has died. Descriptor 3 is its journal, and 4 the notes.
import { Worker } from 'node:worker_threads';
import { LineSplitter } from '../lines/splitter';
import { whenParentEnds } from '../system/exit-helper';
import { Terminal } from '../console/terminal';
import { AbruptEnd, CAUSE } from './abrupt-end';
import { journalLines } from './journal';
import { type Note, type Plan, secretOf, settingsOf, type Unfinished, type Wait } from './keeper-notes';
import { batch } from '../events/batch';
import { messageOf } from '../events/errors';
import { type EventHandler, outcome, plainFailure } from '../events/events';
import { Secrets } from '../secrets/secrets';
import { fileLines } from '../loggers/json/file-lines';
import { readLog } from '../loggers/json/reader';
import { existsSync } from '../system/fs';
import { Logging } from '../reporting/logging';

const [JOURNAL, NOTES] = [3, 4];
const LONGEST_LIFE_MS = 120_000;

const terminal = new Terminal();
const { stdout, stderr, warn } = terminal;

class Notes {
  plan?: Plan;
  delivered = 0;
  tick = 0;
  waits: readonly Wait[] = [];
  readonly secrets = new Secrets(process.env);
  readonly held: NonNullable<Note['held']>[] = [];
  readonly finished = new Set<string>();
  readonly unfinished = new Map<string, Unfinished>();

  constructor() {
    for (const line of fileLines(NOTES)) if (!line.isUnfinished) this.take(JSON.parse(line.text) as Note);
  }

  private take({ secret, finished, unfinished, held, ...latest }: Note): void {
    Object.assign(this, latest);
    if (secret) this.secrets.add(secretOf(secret));
    if (finished) this.finished.add(finished);
    if (held) this.held.push(held);
    if (!unfinished) return;
    const start = unfinished.isNew ? '' : (this.unfinished.get(unfinished.writer)?.text ?? '');
    this.unfinished.set(unfinished.writer, { ...unfinished, text: start + unfinished.text });
  }
}

function countEvents(): number {
  let lines = 0;
  for (const line of fileLines(JOURNAL)) if (!line.isUnfinished) lines++;
  // One is the header.
  return lines - 1;
}

/** For a process that died before its first task, with what it had printed still waiting for the loggers. */
function reportLoading(logging: Logging, held: Notes['held'], time: number): void {
  const { project, loggers } = logging;
  const { parent } = loggers.settings;
  logging.fire('buildStarted', { project, time });
  const splitter = new LineSplitter((message, priority) =>
    logging.output(message, 'final', () => logging.fire('messageLogged', { project, time, message, priority })),
  );
  for (const { stream, data, priority } of held) {
    if (loggers.passesOutput || (parent && !parent.leavesConsole)) terminal[stream].write(data);
    splitter.write(data, priority);
  }
  splitter.flush();
  const failure = plainFailure(`The build died while its build file was loading. ${CAUSE}`);
  logging.fire('buildFinished', { project, time, ...outcome([failure]), taskCount: 0 });
  logging.close();
}

function takeOver(): void {
  const notes = new Notes();
  const { plan, secrets, finished } = notes;
  let eventsLeft = countEvents();
  if (!plan) return;
  if (existsSync(plan.project.baseDir)) process.chdir(plan.project.baseDir);
  const hasStarted = eventsLeft > 0;
  // A shell that has waited starts this program at the moment of death. On Windows the program itself has waited.
  const lastSignOfLife = process.platform === 'win32' ? Date.now() : performance.timeOrigin;
  // Everything here blocks, and a CI agent waits for it.
  const watchdog = `setTimeout(() => process.kill(process.pid, 'SIGKILL'), ${LONGEST_LIFE_MS})`;
  new Worker(watchdog, { eval: true }).on('error', () => {}).unref();

  let [steps, isRepeating] = [0, hasStarted];
  const recovery = { hasStarted, lastSignOfLife, finished, baseline: plan.baseline, isRepeating: () => isRepeating };
  const uncaptured = <T>(action: () => T): T => action();
  const logging = new Logging(settingsOf(plan), plan.project, { stdout, stderr, warn, secrets, uncaptured, recovery });
  if (!hasStarted) return reportLoading(logging, notes.held, Math.round(lastSignOfLife));
  const abruptEnd = new AbruptEnd(logging.fire, notes.waits);

  function catchUp(): void {
    logging.tick(notes.tick);
    isRepeating = false;
    for (const { task, priority, text } of notes.unfinished.values()) {
      const log = (line: string): void =>
        void logging.output(line, 'final', () => abruptEnd.message(task, line, priority));
      const splitter = new LineSplitter(log);
      splitter.write(text, priority);
      splitter.flush();
    }
  }

  const replay: EventHandler = (name, event) => {
    if (eventsLeft === 0) catchUp();
    if (eventsLeft-- <= 0) return abruptEnd.close(name, event);
    if (event.message === undefined && ++steps > notes.delivered && isRepeating) {
      logging.tick(notes.tick);
      isRepeating = false;
    }
    abruptEnd.pass(name, event);
  };
  batch(() => readLog(JOURNAL, 'the journal', logging.project.properties, replay, { lines: journalLines(JOURNAL) }));
  logging.close();
}

whenParentEnds(() => {
  try {
    takeOver();
  } catch (error) {
    warn(`The build died, and its log could not be finished: ${messageOf(error)}`);
  }
});
