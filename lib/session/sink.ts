// Finds the session and the run that captured output belongs to.
import { mayBeMocked, unmocked } from '../process/mocks';
import { type Child, type ChildSink, type Chunk, defaultPriority, type Sink, type StreamName } from '../process/sink';
import { terminal, warn } from '../console/terminal';
import { messageOf } from '../events/errors';
import { oneLine, shorten } from '../events/text';
import { ChildSource } from '../build/output';
import type { Run } from '../build/run';
import { currentRun, scope } from '../build/scope';
import type { Session } from './session';
import type { SubBuildReceiver } from '../sub-builds/receiver';

export interface Sessions {
  all(): readonly Session[];
  of(run: Run | undefined): Session | undefined;
}

function childSink(session: Session, child: Child, recover: (error: unknown, chunk: Chunk) => void): ChildSink {
  const { output, setup } = session;
  const source = new ChildSource(child, currentRun());
  const process = source.owner?.newestProcess;
  let receiver: SubBuildReceiver | undefined;
  return {
    insists: setup.insistsOnChildren,
    terms: setup.terms,
    write(stream, data) {
      const chunk = { stream, data, priority: defaultPriority(stream) };
      try {
        output.write(source, chunk);
      } catch (error) {
        recover(error, chunk);
      }
    },
    receive(sender, record) {
      try {
        receiver ??= new (
          require('../sub-builds/receiver') as typeof import('../sub-builds/receiver')
        ).SubBuildReceiver(session, source, process);
        receiver.receive(sender, record);
      } catch (error) {
        const { plainOutputOf } = require('../children/frames') as typeof import('../children/frames');
        recover(error, { stream: 'stdout', data: '', priority: 'info', ...plainOutputOf(record) });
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
      const run = currentRun();
      if (!run || run.result || run === source.owner) return;
      child.catchUp();
      source.owner = run;
    },
    miss: (command, reason) =>
      output.note(source.owner, `The output of "${shorten(oneLine(command), 200)}" is missing here: ${reason}.`),
  };
}

export function createSink(sessions: Sessions): Sink {
  let hasFailed = false;
  const realStream = (stream: StreamName): StreamName =>
    sessions.all().reduce((name, { output }) => output.realStream(name), stream);
  const passOn = ({ stream, data }: Chunk): void => terminal[realStream(stream)].writeRaw(data);

  /** A fault of ours must not become the caller's. */
  function recover(error: unknown, chunk: Chunk): void {
    unmocked(() => {
      if (!hasFailed) warn(`Some output could not be logged, and is printed as it is: ${messageOf(error)}`);
      hasFailed = true;
      passOn(chunk);
    });
  }

  function write(chunk: Chunk): void {
    const store = scope.getStore();
    const run = currentRun(store);
    const output = sessions.of(run)?.output;
    if (!output || store === 'listener') passOn(chunk);
    else if (store === 'host') output.passOn(chunk);
    else output.write(run, chunk);
  }

  const sink: Sink = {
    write(chunk) {
      try {
        unmocked(() => write(chunk));
      } catch (error) {
        recover(error, chunk);
      }
    },

    writeLine(stream, priority, line) {
      const store = scope.getStore();
      const run = currentRun(store);
      const session = store === 'listener' || store === 'host' ? undefined : sessions.of(run);
      try {
        // Looking for every mock would cost a tenth of a line. The console alone needs only a few functions.
        const isPlain = session?.logging?.isConsoleOnly && !mayBeMocked();
        const log = (): boolean => session?.output.tryLine(run, stream, priority, line) === true;
        if (isPlain ? log() : unmocked(log)) return;
      } catch (error) {
        return recover(error, { stream, priority, data: `${line}\n` });
      }
      sink.write({ stream, priority, data: `${line}\n`, isStatement: true });
    },

    openChild(child) {
      const session = scope.getStore() === 'listener' ? undefined : sessions.of(currentRun());
      return session?.capturesChildren && session.output.isHeard ? childSink(session, child, recover) : undefined;
    },

    realDescriptor: (stream) => terminal[realStream(stream)].fd,
  };
  return sink;
}
