import { ChildSource } from '../build/child-source';
import {
  type BothStreams,
  type Child,
  type ChildSink,
  type ChildStart,
  type ChildWatcher,
  PARENT_VARIABLE,
} from '../children/sink';
import { defaultPriority, type StreamName } from '../events/chunk';
import { oneLine, shorten } from '../events/text';
import type { Undo } from '../process/patch';
import type { SubBuildReceiver } from '../sub-builds/receiver';
import type { OutputRouter, Sessions } from './output-router';
import type { Session } from './session';
import { subBuilds } from './setup';

/** Finds the session and the run that a child process works for. */
export class ChildRouter implements ChildWatcher {
  constructor(
    private readonly observer: Sessions,
    private readonly router: OutputRouter,
  ) {}

  isOfListener(): boolean {
    return this.observer.scopes.current === 'listener';
  }

  started({ command, folder }: ChildStart): ((status: number | null) => void) | undefined {
    this.session?.setup.secrets.expectNew();
    return this.observer.scopes.currentRun()?.childStarted(command, folder);
  }

  openOutput(child: Child): ChildSink | undefined {
    const { session } = this;
    const isCaptured = session?.capturesChildren && session.output.isHeard && !session.setup.eventPipe;
    return isCaptured ? this.sinkFor(session, child) : undefined;
  }

  parentVariable(captured: BothStreams | undefined): string | undefined {
    return this.session?.setup.handshakeFor(captured);
  }

  /** For where no hook can give each child the variable. */
  announceInEnvironment(): Undo {
    const value = this.parentVariable(undefined);
    if (value !== undefined) process.env[PARENT_VARIABLE] = value;
    return () => void delete process.env[PARENT_VARIABLE];
  }

  realDescriptor(stream: StreamName): number {
    return this.observer.state.terminal[this.router.realStream(stream)].fd;
  }

  private get session(): Session | undefined {
    return this.observer.sessionOf(this.observer.scopes.currentRun());
  }

  private sinkFor(session: Session, child: Child): ChildSink {
    const { output, setup } = session;
    const { observer, router } = this;
    const source = new ChildSource(child, observer.scopes.currentRun());
    const process = source.owner?.newestProcess;
    let receiver: SubBuildReceiver | undefined;
    return {
      insists: setup.insistsOnChildren,
      usesPriorities: setup.usesPriorities,
      write(stream, data) {
        const chunk = { stream, data, priority: defaultPriority(stream) };
        try {
          output.write(source, chunk);
        } catch (error) {
          router.recover(error, chunk);
        }
      },
      receive(sender, record) {
        try {
          receiver ??= new (subBuilds().SubBuildReceiver)(session, observer.state, source, process);
          receiver.receive(sender, record);
        } catch (error) {
          router.recover(error, { stream: 'stdout', data: '', priority: 'info', ...subBuilds().plainOutputOf(record) });
        }
      },
      opened: () => void output.children.add(source),
      closed() {
        output.flush(source);
        output.children.delete(source);
      },
      flush() {
        output.flush(source);
        receiver?.lookForDeaths();
      },
      engage() {
        const run = observer.scopes.currentRun();
        if (!run || run.result || run === source.owner) return;
        child.catchUp();
        source.owner = run;
      },
      miss: (command, reason) =>
        output.note(source.owner, `The output of "${shorten(oneLine(command), 200)}" is missing here: ${reason}.`),
    };
  }
}
