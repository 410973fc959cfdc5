// The program that finishes the log of a build whose process has died. Descriptor 3 is its journal, and 4 the notes.
import { Worker } from 'node:worker_threads';
import { LineSplitter } from '../lines/splitter';
import { whenAbandoned } from '../process/exit-helper';
import { terminal, warn } from '../console/terminal';
import { AbruptEnd } from './abrupt-end';
import { journalLines } from './journal';
import { type Note, type Plan, secretOf, settingsOf, type Unfinished } from './keeper-notes';
import { batch } from '../events/batch';
import { messageOf } from '../events/errors';
import type { EventHandler } from '../events/events';
import { Secrets } from '../secrets/secrets';
import { fileLines } from '../loggers/json/file-lines';
import { readLog } from '../loggers/json/reader';
import { Logging } from '../reporting/logging';

const [JOURNAL, NOTES] = [3, 4];
const LONGEST_LIFE_MS = 120_000;

class Notes {
  plan?: Plan;
  delivered = 0;
  tick = 0;
  readonly secrets = new Secrets(process.env);
  readonly finished = new Set<string>();
  readonly unfinished = new Map<string, Unfinished>();

  constructor() {
    for (const line of fileLines(NOTES)) if (!line.isUnfinished) this.take(JSON.parse(line.text) as Note);
  }

  private take({ secret, finished, unfinished, ...latest }: Note): void {
    Object.assign(this, latest);
    if (secret) this.secrets.add(secretOf(secret));
    if (finished) this.finished.add(finished);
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

function takeOver(): void {
  const notes = new Notes();
  const { plan, secrets, finished } = notes;
  let eventsLeft = countEvents();
  if (!plan || eventsLeft < 1) return;
  // Everything here blocks, and a CI agent waits for it.
  const watchdog = `setTimeout(() => process.kill(process.pid, 'SIGKILL'), ${LONGEST_LIFE_MS})`;
  new Worker(watchdog, { eval: true }).on('error', () => {}).unref();

  let [steps, isRepeating] = [0, true];
  const recovery = { finished, baseline: plan.baseline, isRepeating: () => isRepeating };
  const uncaptured = <T>(action: () => T): T => action();
  const logging = new Logging(settingsOf(plan), plan.project, { ...terminal, warn, secrets, uncaptured, recovery });
  const abruptEnd = new AbruptEnd(logging.fire);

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

whenAbandoned(() => {
  try {
    takeOver();
  } catch (error) {
    warn(`The build died, and its log could not be finished: ${messageOf(error)}`);
  }
});
