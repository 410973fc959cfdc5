import { FrameReader, framesOf, plainOutputOf } from '../children/frames';
import { EVENT_PIPE, type Frames } from './parent-handshake';
import type { Terminal } from '../console/terminal';
import type { Chunk } from '../events/chunk';
import type { ParentLink, RemoteWriter } from '../build/parent-link';
import { BatchedOutput } from '../events/batch';
import { type BuildEvent, type BuildListener, EVENT_NAMES, type EventHandler, notify } from '../events/events';
import { unmaskedLogger } from '../loggers/json/json-logger';
import type { LoggerContext } from '../loggers/context';
import type { ParentSettings } from '../options/settings';
import { secretNote } from '../recovery/keeper-notes';
import type { Fault, Run } from '../build/run';
import { writeAll } from '../system/writing';
import type { SubBuildRecord } from './records';

const idOf = (run: Run | undefined): number | undefined => (run?.task ?? run?.target)?.id;

/** Writes to the event pipe. Once the parent has closed that, prints what the parent would have. */
function eventPipeWriter({ token, pipe }: Frames, terminal: Terminal): (frame: string | Buffer) => void {
  const unread = new FrameReader(token, {
    plain() {},
    record(_, record) {
      const plain = pipe?.printer === 'parent' ? plainOutputOf(record) : undefined;
      if (plain) terminal[plain.stream].writeRaw(plain.data);
    },
  });
  return (frame) => {
    try {
      writeAll(EVENT_PIPE, frame);
    } catch {
      unread.write(Buffer.from(frame));
    }
  };
}

/** The child's side of a sub-build: sends one session's events, output and secrets to the parent. */
export class SubBuildSender implements ParentLink {
  /** The child prints for itself. The sender then gets no output, and hears the events through `listener`. */
  readonly isListener: boolean;
  readonly listener: BuildListener;
  private readonly output: BatchedOutput;
  private connection?: { readonly context: LoggerContext; readonly logger: BuildListener };

  constructor(
    frames: Frames,
    readonly parent: ParentSettings,
    terminal: Terminal,
  ) {
    const { token, pipe } = frames;
    const sender = `${process.pid}.${Math.random().toString(36).slice(2, 6)}`;
    const write = pipe ? eventPipeWriter(frames, terminal) : terminal.stdout.writeRaw.bind(terminal.stdout);
    this.output = new BatchedOutput((lines) => {
      for (const frame of framesOf(token, sender, lines)) write(frame);
    });
    this.isListener = pipe !== undefined && pipe.printer !== 'parent';
    const heard = EVENT_NAMES.filter((name) => name !== 'messageLogged' || pipe?.printer !== 'child');
    this.listener = Object.fromEntries(heard.map((name) => [name, (event: BuildEvent) => this.record(name, event)]));
  }

  connect(context: LoggerContext): void {
    if (!this.connection && this.parent.masks) context.secrets.observe((secret) => this.send(secretNote(secret)));
    this.connection = { context, logger: unmaskedLogger(context, this.output) };
  }

  readonly record: EventHandler = (name, event) => {
    if (!this.connection) return;
    if (name === 'buildFinished') this.connection.context.secrets.readEnvironment();
    else if (event.message === undefined) this.connection.context.secrets.expectNew();
    this.lookForSecrets(event.message ?? event.failures?.map(({ trace }) => trace).join('\n'));
    notify(this.connection.logger, name, event);
  };

  write({ id, kind, owner }: RemoteWriter, { stream, priority, data, isStatement }: Chunk, time: number): void {
    if (this.parent.masks) this.lookForSecrets(String(data));
    const content = typeof data === 'string' ? { text: data } : { bytes: data.toString('base64') };
    this.send({ writer: id, kind, owner: idOf(owner()), time, stream, priority, isStatement, ...content });
  }

  endWriter({ id }: RemoteWriter): void {
    this.send({ endedWriter: id });
  }

  note(run: Run | undefined, note: string): void {
    this.lookForSecrets(note);
    this.send({ note, owner: idOf(run) });
  }

  closing(stays: boolean, faults: readonly Fault[], isTold: (fault: Fault) => boolean): void {
    const marks = faults.map((fault) => ({ isTold: isTold(fault), isInterruption: fault.isInterruption }));
    const untold = faults.filter((fault) => !isTold(fault) && !fault.isInterruption);
    const text = [...new Set(untold.map(({ failure }) => `${failure.text}\n`))].join('');
    this.lookForSecrets(text);
    this.send({ closing: { stays, marks }, stream: 'stderr', text });
  }

  /** A secret must reach the parent before the text that holds it. */
  private lookForSecrets(text: string | undefined): void {
    if (this.parent.masks) this.connection?.context.secrets.refresh(text);
  }

  private send(record: SubBuildRecord): void {
    this.output.write(`${JSON.stringify(record)}\n`);
  }
}
