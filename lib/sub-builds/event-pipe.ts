import type { ChildProcess, StdioOptions } from 'node:child_process';
import { ChildSource } from '../build/child-source';
import type { ChildProcessNote, Fault, Run } from '../build/run';
import { FrameReader, plainOutputOf } from '../children/frames';
import { batch } from '../events/batch';
import type { ProcessState } from '../process/process-state';
import type { Logging } from '../reporting/logging';
import { EVENT_PIPE, type Frames } from './parent-handshake';
import { type ParentSession, SubBuildReceiver } from './receiver';

const PART = 'the tasks of a child build';

/** A further pipe to one child, which makes that a sub-build whatever becomes of its standard output. */
export class EventPipe {
  readonly terms: Omit<Frames, 'version'>;
  /** What the child is to be started with. */
  readonly stdio: StdioOptions;
  private readonly note: ChildProcessNote = {};
  private receiver?: SubBuildReceiver;

  /** `given` has at most the three standard streams. */
  constructor(
    private readonly session: ParentSession,
    private readonly state: ProcessState,
    { keepsHostOutput, loggers }: Logging,
    given: StdioOptions = 'pipe',
  ) {
    const standard = [0, 1, 2].map((fd) => (Array.isArray(given) ? given[fd] : given));
    const printsItself = keepsHostOutput || loggers.passesOutput;
    const printer = !printsItself ? 'parent' : standard[1] === 'inherit' ? 'child, with copies' : 'child';
    this.terms = { token: '', pipe: { printer, isSilent: !keepsHostOutput } };
    this.stdio = [...standard, 'pipe'];
  }

  /** What has failed the child's build. */
  get fault(): Fault | undefined {
    return this.note.fault;
  }

  /** The child's lines come through this pipe, and not through its own streams. */
  get carriesOutput(): boolean {
    return this.receiver !== undefined && this.terms.pipe?.printer === 'parent';
  }

  /** Reads the pipe of a child that has just been started by `starter`. Its records are all taken before its `close`. */
  follow(child: ChildProcess, starter: Run): void {
    const { session, state } = this;
    const pipe = child.stdio[EVENT_PIPE];
    if (!pipe) return;
    // Without a reader the child prints for itself. One that has been told to stop has only its last words to send.
    const cutShort = (): void => void (child.killed || pipe.destroy());
    const isPrintedByChild = this.terms.pipe?.printer !== 'parent';
    const source = new ChildSource({ isSynchronous: false, catchUp() {} }, starter);
    const frames = new FrameReader(this.terms.token, {
      plain() {},
      record: (sender, record) => {
        try {
          this.receiver ??= new SubBuildReceiver(session, state, source, this.note, { cutShort, isPrintedByChild });
          this.receiver.receive(sender, record);
        } catch (error) {
          state.patches.report(PART, error);
          const plain = isPrintedByChild ? undefined : plainOutputOf(record);
          if (plain) state.terminal[session.output.raw.realStream(plain.stream)].writeRaw(plain.data);
        }
      },
    });
    const read = (data: Buffer): void => batch(() => frames.write(data));
    const closed = (): void => {
      session.output.flush(source);
      session.output.children.delete(source);
      this.receiver?.lookForDeaths();
    };
    session.output.children.add(source);
    pipe.on('data', state.patches.guard(PART, read)).on('error', () => {});
    child.prependOnceListener('close', state.patches.guard(PART, closed));
    state.patches.patch(child, 'kill', PART, (call) => {
      const result = call.run();
      if (child.killed) this.receiver?.withdraw();
      return result;
    });
  }
}
