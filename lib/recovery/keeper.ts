// The build's side of the keeper: a process that stands by, and finishes the log from a journal if this one dies.
import { closeSync, ftruncateSync, writeSync } from '../system/fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Undo } from '../process/patch';
import { type Ends, openScratchFile } from '../system/scratch';
import { startExitHelper } from '../system/exit-helper';
import { BatchedOutput, flushBatch } from '../events/batch';
import { messageOf } from '../events/errors';
import type { EventHandler, Problem } from '../events/events';
import { OWN_CODE } from '../system/own-code';
import type { LoggerSet } from '../reporting/logger-set';
import type { JournalWriter, LoggerEnvironment } from '../reporting/environment';
import type { Chunk } from '../events/chunk';
import type { ProjectFacts } from '../options/project-properties';
import type { Settings } from '../options/settings';
import { eventRecorder } from './journal';
import { type Note, planFor, planOf, secretNote, type Unfinished } from './keeper-notes';

const PROGRAM = JSON.stringify(join(OWN_CODE, 'recovery', 'keeper-program.js'));
const REMOVED = 'gulp-ant-loggers: The build died, and its log could not be finished: this package had been removed.';
const SOURCE = `require('fs').existsSync(${PROGRAM}) ? require(${PROGRAM}) : console.error(${JSON.stringify(REMOVED)})`;

/** A nameless file that is emptied for each build. */
class ScratchFile {
  readonly ends: Ends = openScratchFile();
  private length = 0;

  write(text: string): void {
    const bytes = Buffer.from(text);
    for (let at = 0; at < bytes.length;) {
      const written = writeSync(this.ends.writeEnd, bytes, at, bytes.length - at, this.length);
      [at, this.length] = [at + written, this.length + written];
    }
  }

  empty(): void {
    ftruncateSync(this.ends.writeEnd, (this.length = 0));
  }
}

export class Keeper implements JournalWriter {
  private readonly journal = new ScratchFile();
  private readonly notes = new ScratchFile();
  private readonly secretNotes: Note[] = [];
  private followed?: { readonly loggers: LoggerSet; readonly write: EventHandler };
  private stop?: Undo;
  private steps = 0;
  private lastWaits = '[]';
  private isBuilding = false;

  /** Nothing, after a warning, if there is no temporary folder to write in or the process cannot be started. */
  static start(environment: LoggerEnvironment): Keeper | undefined {
    try {
      return new Keeper(environment);
    } catch (error) {
      environment.warn(withoutKeeper(error));
      return undefined;
    }
  }

  private constructor(private readonly environment: LoggerEnvironment) {
    const descriptors = [this.journal, this.notes].map(({ ends }) => ends.readEnd);
    this.stop = startExitHelper(SOURCE, [], descriptors);
    for (const fd of descriptors) closeSync(fd);
    if (!this.stop) throw new Error('no process could be started');
    environment.secrets.observe((secret) => {
      if (!this.stop) return;
      this.secretNotes.push(secretNote(secret));
      this.note(secretNote(secret));
    });
  }

  /** Tells what to do if the process dies before its build has started. */
  expectBuild(settings: Settings, project: ProjectFacts): void {
    this.isBuilding = true;
    try {
      this.note({ plan: planFor(settings, project) }, ...this.secretNotes);
    } catch {
      // A mistake in the properties is reported when the build starts.
    }
  }

  hold(chunk: Chunk): void {
    const data = String(chunk.data);
    this.environment.secrets.refresh(data);
    this.note({ held: { ...chunk, data } });
  }

  follow(loggers: LoggerSet): this {
    const destination = new BatchedOutput((text) => this.attempt(() => this.journal.write(text)));
    this.followed = { loggers, write: eventRecorder(loggers.context, destination) };
    return this;
  }

  readonly record: EventHandler = (name, event) => {
    if (!this.stop || !this.followed) return;
    if (name === 'buildStarted') {
      [this.isBuilding, this.steps, this.lastWaits] = [true, 0, '[]'];
      this.note({ plan: planOf(this.followed.loggers) }, ...this.secretNotes);
    }
    this.environment.secrets.refresh(event.message);
    this.followed.write(name, event);
    if (name === 'buildFinished') this.steps = -1;
    else if (event.message === undefined) this.steps++;
  };

  delivered(): void {
    flushBatch();
    if (this.steps !== -1) return this.note({ delivered: this.steps });
    this.isBuilding = false;
    this.attempt(() => [this.notes, this.journal].forEach((file) => file.empty()));
  }

  ticked(time: number): void {
    flushBatch();
    this.note({ tick: time });
  }

  finished(key: string): void {
    this.note({ finished: key });
  }

  waiting(problems: readonly Problem[]): void {
    const waits = problems.map((each) => ({ ...each, task: each.task.id }));
    const text = JSON.stringify(waits);
    if (text === this.lastWaits) return;
    this.lastWaits = text;
    this.environment.secrets.refresh(text);
    this.note({ waits });
  }

  unfinished(piece: Unfinished): void {
    // A secret must reach the keeper before the text that holds it.
    this.environment.secrets.refresh(piece.text);
    this.note({ unfinished: piece });
  }

  dismiss(): void {
    if (!this.stop) return;
    this.stop();
    this.stop = undefined;
    for (const { ends } of [this.journal, this.notes]) closeSync(ends.writeEnd);
  }

  private note(...notes: Note[]): void {
    if (this.isBuilding)
      this.attempt(() => this.notes.write(notes.map((each) => `${JSON.stringify(each)}\n`).join('')));
  }

  private attempt(action: () => void): void {
    try {
      if (this.stop) action();
    } catch (error) {
      this.dismiss();
      this.environment.warn(withoutKeeper(error));
    }
  }
}

function withoutKeeper(error: unknown): string {
  return `Cannot keep a journal in ${tmpdir()}, so the reports will be missing if the process is killed: ${messageOf(error)}`;
}
