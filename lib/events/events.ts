import type { Priority } from './priority';

/** What is being built. Each sub-build has an object of its own, also if a project is built twice. */
export interface Project {
  readonly name: string;
  /** The gulpfile, or the script that runs a build from code. */
  readonly buildFile: string;
  /** The folder in which the build began. */
  readonly baseDir: string;
  /** The properties from `configure()`, `-D` and `--propertyfile`. */
  readonly properties: Readonly<Record<string, string>>;
}

/** One run of a registered task. The same object is on every event of that run. */
export interface Target {
  readonly kind: 'target';
  /** Unique among the targets and tasks of a build. */
  readonly id: number;
  readonly name: string;
  /** The target or task that ran this one. At the top of a sub-build, that is the one that started the sub-build. */
  readonly parent?: Target | Task;
  /** The project of the sub-build that this belongs to; absent in the build's own project. */
  readonly subProject?: Project;
}

/** One run of a function that does work. The same object is on every event of that run. */
export interface Task {
  readonly kind: 'task';
  /** Unique among the targets and tasks of a build. */
  readonly id: number;
  readonly name: string;
  /** The target or task that ran this one. At the top of a sub-build, that is the one that started the sub-build. */
  readonly parent?: Target | Task;
  /** The project of the sub-build that this belongs to; absent in the build's own project. */
  readonly subProject?: Project;
  /** Functions without a name take their target's. This counts them, from 2 for the second. */
  readonly ordinal?: number;
  /** The line of the build file that defines the task, where that can be known. */
  readonly line?: number;
}

/** One thing that went wrong, put into words once for all loggers. */
export interface Failure {
  readonly error: Error;
  /** The error without a stack. */
  readonly summary: string;
  /** The error as it is shown by default. */
  readonly text: string;
  /** The error with every stack frame, as it is shown from the verbose level up. */
  readonly trace: string;
  /** The absolute path of the file at fault. */
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
  /** The task in which the error arose; absent if it arose outside any. */
  readonly task?: Task;
  /** For a well-known error: one line on what to do, which begins with the place to change where that is known. */
  readonly cure?: string;
  /** The task runner never heard of this error, and so has not printed it. */
  readonly isLost?: boolean;
}

/** A mistake that a tool reported in a file, in its output or in an error; or one that this package's checks found. */
export interface Problem {
  /** An absolute path. The file existed when the problem was reported. */
  readonly file: string;
  /** Lines and columns count from 1, whatever the tool does. */
  readonly line?: number;
  readonly column?: number;
  readonly severity: 'error' | 'warning';
  /** One line, without colours. */
  readonly text: string;
  /** The tool's name for this kind of problem, such as `no-undef` or `TS2322`. */
  readonly rule?: string;
  readonly task: Task;
  /** The text of the task's error states it. */
  readonly isInError?: boolean;
  /** A check's warning that the console has had: as a line of its task, or in an earlier build of a watcher. */
  readonly isTold?: boolean;
}

/** An error that did not fail the build. Its whole text has been logged as messages. */
export interface Warning {
  /** One line: the error, and why it failed nothing. */
  readonly text: string;
  readonly task?: Task;
}

/** One stream of a pipe: a source, a plugin or a destination. */
export interface Stage {
  /** The plugin's package or gulp's own function, where that can be known; else the place, as in `gulpfile.js:12`. */
  readonly name: string;
  /** The absolute path and the line of the code that joined it to the pipe. */
  readonly file?: string;
  readonly line?: number;
  readonly filesIn: number;
  readonly filesOut: number;
  /** Of the files whose contents are in memory. */
  readonly bytesIn: number;
  readonly bytesOut: number;
  /** Milliseconds of its own work. Absent where that cannot be told apart from waiting or from other work. */
  readonly time?: number;
  /** In place of `time`: between how many milliseconds that lies. */
  readonly bounds?: { readonly least: number; readonly most: number };
  /** The plugins inside it, as in gulp-if, whose time is part of its own. */
  readonly holds?: readonly string[];
  /** The pipe stopped here. */
  readonly fate?: 'stalled' | 'failed';
  /** On a `src` that read far more folders than its files are in. */
  readonly walk?: Walk;
  /** The file on which it spent most time, by its path from the project's folder. */
  readonly slowest?: { readonly file: string; readonly time: number };
  /** The task has streams that were not measured, so the sums may be too low. */
  readonly isPartial?: boolean;
}

/** A search for files that went too far. */
export interface Walk {
  /** How many folders it read. */
  readonly folders: number;
  /** The folder that holds most of them, if one does, by its path from the project's folder. */
  readonly mostlyIn?: string;
  /** What to change, if the search was slow and a cure is known. */
  readonly advice?: string;
}

/** A package, or a file of the project's, that the build loaded. */
export interface LoadedModule {
  readonly name: string;
  /** When it began to load, in milliseconds since 1970. */
  readonly start: number;
  /** In milliseconds. That of a package includes the packages that it loads. */
  readonly time: number;
  /** It was loaded once the tasks had begun, so its time is part of theirs. */
  readonly isLate?: boolean;
  /** Present if it took long to load, and no task of this build has used it. */
  readonly advice?: string;
}

/** What a build's process spent on loading code. */
export interface Loading {
  /** The slowest first. */
  readonly modules: readonly LoadedModule[];
  /** The packages that the build file had loaded before they could be timed. */
  readonly untimed: readonly string[];
}

/** A chain of streams through which a task sent files. */
export interface Pipe {
  readonly task: Task;
  /** In the order in which the files pass them. */
  readonly stages: readonly Stage[];
}

/** What a watcher has seen happen to a file or a folder. */
export interface Change {
  /** An absolute path. */
  readonly file: string;
  readonly kind: 'added' | 'changed' | 'deleted';
}

/** Why a process that has built before runs tasks again. */
export interface Rebuild {
  /** Empty if it is not known what changed. */
  readonly changes: readonly Change[];
  /** The names of the tasks that are to run. */
  readonly tasks: readonly string[];
}

/** What every listener method receives. */
export interface BuildEvent {
  /** The sub-build's, on its start and finish and on the events of its targets and tasks. */
  readonly project: Project;
  /** Milliseconds since 1970. Loggers use this and never the clock, so that a replay gives the same output. */
  readonly time: number;
  readonly target?: Target;
  readonly task?: Task;
  readonly message?: string;
  readonly priority?: Priority;
  /** On a message that a task printed for the CI service, such as `::add-mask::`. It works only if printed as it is. */
  readonly isCommand?: boolean;
  /** On a message that tells what the task runner does not: a lost error, a check's finding or a cure. */
  readonly isFinding?: boolean;
  /** On the start of a command's first build: when its process began. The build file is loaded after `time`. */
  readonly launchTime?: number;
  /** On the start of a rebuild; and on the message that tells of one which joins a build that is still open. */
  readonly rebuild?: Rebuild;
  /** On the finish of something that failed: the error of its first failure. */
  readonly error?: Error;
  /** On the finish of something that failed: all of its failures. */
  readonly failures?: readonly Failure[];
  /** On the finish of a target, task or sub-build that was cut short through no fault of its own. */
  readonly aborted?: boolean;
  /** On the finish of a task, its problems so far; on that of the build, those of all tasks. */
  readonly problems?: readonly Problem[];
  /** On the finish of the build. */
  readonly warnings?: readonly Warning[];
  /** On the finish of the build, if the summary, the HTML report, the event log or a trace is chosen. */
  readonly pipes?: readonly Pipe[];
  /** On the finish of the build, if one of the same loggers is chosen. */
  readonly loading?: Loading;
  /** On the finish of the build: how many tasks it started. */
  readonly taskCount?: number;
}

/** The start or the finish of a target. */
export interface TargetEvent extends BuildEvent {
  readonly target: Target;
}

/** The start or the finish of a task. */
export interface TaskEvent extends BuildEvent {
  readonly task: Task;
}

/** One line of output, without its line end. */
export interface MessageEvent extends BuildEvent {
  readonly message: string;
  readonly priority: Priority;
}

/** Any of Ant's methods. They are called synchronously, and the process may end as soon as the last returns. */
export interface BuildListener {
  buildStarted?(event: BuildEvent): void;
  buildFinished?(event: BuildEvent): void;
  targetStarted?(event: TargetEvent): void;
  targetFinished?(event: TargetEvent): void;
  taskStarted?(event: TaskEvent): void;
  taskFinished?(event: TaskEvent): void;
  messageLogged?(event: MessageEvent): void;
  /** A child process has started a build. The event's `target` and `task` are those that started the child. */
  subBuildStarted?(event: BuildEvent): void;
  subBuildFinished?(event: BuildEvent): void;
}

/** Where a logger writes: the console or the log file. */
export interface Output {
  write(text: string): void;
}

export const NOWHERE: Output = { write() {} };

/** A listener that owns the output. Its setters are called once, before the first event. */
export interface BuildLogger extends BuildListener {
  setOutputPrintStream?(out: Output): void;
  setErrorPrintStream?(err: Output): void;
  setMessageOutputLevel?(level: Priority): void;
  setEmacsMode?(emacsMode: boolean): void;
}

export const EVENT_NAMES = [
  'buildStarted',
  'buildFinished',
  'targetStarted',
  'targetFinished',
  'taskStarted',
  'taskFinished',
  'messageLogged',
  'subBuildStarted',
  'subBuildFinished',
] as const;

export type EventName = (typeof EVENT_NAMES)[number];

/** Takes all kinds of event through one function, which is what a layer in front of a listener needs. */
export type EventHandler = (name: EventName, event: BuildEvent) => void;

export function notify(listener: BuildListener, name: EventName, event: BuildEvent): unknown {
  // Spelled out for the one event that comes by the million: a call by a variable name is slow.
  if (name === 'messageLogged') return listener.messageLogged?.(event as MessageEvent);
  return (listener as Partial<Record<EventName, (event: BuildEvent) => unknown>>)[name]?.(event);
}

/**
 * A name that tells the packages of one build apart: `ui.test` in a sub-build, as in BigProjectLogger's banners.
 * A target's second nameless task is `test (2)`.
 */
export function qualifiedName(unit: Target | Task): string {
  const name = unit.kind === 'task' && unit.ordinal ? `${unit.name} (${unit.ordinal})` : unit.name;
  return unit.subProject ? `${unit.subProject.name}.${name}` : name;
}

/** Of the running tasks, those that are not waiting for tasks of their own. */
export function atWork(running: readonly Task[]): Task[] {
  const waiting = new Set<Target | Task>();
  for (const task of running)
    for (let above = task.parent; above && !waiting.has(above); above = above.parent) waiting.add(above);
  return running.filter((task) => !waiting.has(task));
}

/** The fields that tell a finish event's outcome. */
export function outcome(failures: readonly Failure[]): Pick<BuildEvent, 'error' | 'failures'> {
  return failures[0] ? { error: failures[0].error, failures } : {};
}

/** The fields that tell what was found on the way. An empty list is left out. */
export function findings(
  problems: readonly Problem[],
  warnings: readonly Warning[] = [],
): Pick<BuildEvent, 'problems' | 'warnings'> {
  return { ...(problems.length > 0 && { problems }), ...(warnings.length > 0 && { warnings }) };
}

/** How a failure's cure reads below its error. */
export function cureLines({ cure }: Failure): string[] {
  return cure?.split('\n').map((line) => `Hint: ${line}`) ?? [];
}

/** A failure that has no Error behind it, and therefore no stack worth showing. */
export function plainFailure(text: string, cause?: unknown): Failure {
  const error = new Error(text, cause === undefined ? {} : { cause });
  error.stack = `Error: ${text}`;
  return { error, summary: text, text, trace: text };
}

/** Adds lines below an error's text. */
export function withNote(failure: Failure, note: string | undefined): Failure {
  return note ? { ...failure, text: `${failure.text}\n${note}`, trace: `${failure.trace}\n${note}` } : failure;
}
