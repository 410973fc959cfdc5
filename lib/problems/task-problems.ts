import type { Problem, Task } from '../events/events';
import { stripEscapes } from '../events/text';
import type { Finding } from './forms';
import { Places } from './places';
import { clip, LineReader } from './printed';
import { named, type StreamedFile } from './streamed';

/** How many errors a task keeps, and how many warnings. */
const MOST_PROBLEMS = 500;

export type Entry = Finding & Pick<Problem, 'isInError'>;

/** The problems of one run of a task, each once. */
export class TaskProblems {
  readonly places: Places;
  readonly reader = new LineReader((finding) => {
    const inStream = (): StreamedFile | undefined => finding.reads && this.findStreamed?.(finding.reads);
    for (const each of named(finding, inStream)) this.add(each);
  });
  private readonly entries = new Map<string, Entry>();
  private readonly room = { error: MOST_PROBLEMS, warning: MOST_PROBLEMS };
  private hasFailed = false;
  /** The one file of a kind on which the task's streams are working. The host sets this, if it has streams. */
  findStreamed?: (name: RegExp) => StreamedFile | undefined;

  constructor(
    private readonly task: Task,
    baseDir: string,
  ) {
    this.places = new Places(baseDir);
  }

  add(entry: Entry): void {
    const kind = entry.severity ?? 'warning';
    if (this.room[kind] === 0 && !entry.isInError) return;
    const file = this.places.find(entry.file);
    if (!file) return;
    const text = clip(stripEscapes(entry.text));
    const key = [file, entry.line, entry.column, text].join('\0');
    const known = this.entries.get(key);
    if (!known && this.room[kind] === 0) return;
    if (!known) this.room[kind]--;
    if (!known?.isInError) this.entries.set(key, { ...entry, file, text, rule: entry.rule ?? known?.rule });
  }

  /** Lets go of the task's lines and streams. Lines that come later are still read. */
  taskFinished(hasFailed: boolean): void {
    this.hasFailed = hasFailed;
    this.reader.forget();
    this.findStreamed = undefined;
  }

  list(): Problem[] {
    this.reader.flush();
    return [...this.entries.values()].map(({ file, line, column, severity, text, rule, isInError }) => ({
      file,
      line,
      column,
      severity: severity ?? (this.hasFailed ? 'error' : 'warning'),
      text,
      rule,
      task: this.task,
      isInError,
    }));
  }
}
