import { framesOf } from '../children/frames';
import { type Handshake, isAlive, readHandshake } from './parent-handshake';
import type { RealStream } from '../console/real-stream';
import type { Chunk } from '../events/chunk';
import type { ParentLink, RemoteWriter } from '../build/parent-link';
import { BatchedOutput } from '../events/batch';
import { type BuildListener, type EventHandler, notify } from '../events/events';
import { unmaskedLogger } from '../loggers/json/json-logger';
import type { LoggerContext } from '../loggers/context';
import type { ParentSettings } from '../options/settings';
import { secretNote } from '../recovery/keeper-notes';
import type { Fault, Run } from '../build/run';
import type { SubBuildRecord } from './records';

const idOf = (run: Run | undefined): number | undefined => (run?.task ?? run?.target)?.id;

/** The child's side of a sub-build: sends one session's events, output and secrets to the parent. */
export class SubBuildSender implements ParentLink {
  readonly parent: ParentSettings;
  private readonly output: BatchedOutput;
  private connection?: { readonly context: LoggerContext; readonly logger: BuildListener };

  /** Nothing if the variable is not meant for this process. */
  static to(variable: string, stdout: RealStream): SubBuildSender | undefined {
    const handshake = readHandshake(variable);
    return handshake && new SubBuildSender(handshake, stdout);
  }

  private constructor(
    private readonly handshake: Handshake,
    stdout: RealStream,
  ) {
    this.parent = handshake.settings;
    const sender = `${process.pid}.${Math.random().toString(36).slice(2, 6)}`;
    this.output = new BatchedOutput((lines) => {
      for (const frame of framesOf(handshake.token, sender, lines)) stdout.writeRaw(frame);
    });
  }

  get hasParent(): boolean {
    return isAlive(this.handshake.pid);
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
