import { plainOutputOf } from '../children/frames';
import { isAlive } from '../children/parent-handshake';
import { obeySignals } from '../process/signals';
import { defaultPriority, type Printable } from '../process/sink';
import { later } from '../system/timers';
import { secretOf } from '../recovery/keeper-notes';
import type { ChildSource } from '../build/output';
import type { ChildProcessNote } from '../build/run';
import type { Session } from '../session/session';
import type { SubBuildRecord } from './records';
import { SubBuild } from './sub-build';

const LIFE_CHECK_MS = 1000;

/** The parent's side of the sub-builds of one child process. Behind a shell or npm, those may be several at once. */
export class SubBuildReceiver {
  /** The latest of each sender. */
  private readonly subBuilds = new Map<string, SubBuild>();
  private isCheckDue = false;

  constructor(
    private readonly session: Session,
    private readonly source: ChildSource,
    private readonly process: ChildProcessNote | undefined,
  ) {}

  receive(sender: string, given: Printable): void {
    const record = given as SubBuildRecord;
    const subBuild = this.subBuilds.get(sender);
    if ('secret' in record) return this.session.setup.secrets.add(secretOf(record.secret));
    if ('event' in record && record.event === 'buildStarted') return this.start(sender, record);
    if (subBuild?.isOpen) return subBuild.take(record);
    // The parent's build has ended before it.
    const plain = plainOutputOf(given);
    if (plain) this.session.output.write(this.source, { ...plain, priority: defaultPriority(plain.stream) });
  }

  /** Fails the sub-builds whose process has gone, which all have if nobody writes to the channels any more. */
  lookForDeaths(): void {
    const areChannelsClosed = !this.session.output.children.has(this.source);
    for (const [sender, subBuild] of this.subBuilds) {
      if (!subBuild.isOpen || (!areChannelsClosed && isAlive(parseInt(sender)))) continue;
      // What Ctrl-C has killed was cut short, with this build.
      obeySignals();
      this.source.child.catchUp();
      this.subBuilds.get(sender)?.died();
    }
  }

  private start(sender: string, record: Extract<SubBuildRecord, { event: string }>): void {
    const { session, source, process } = this;
    const isWholeBuild = session.build === undefined;
    const build = session.begin(record.time);
    if (!build) return;
    const earlier = this.subBuilds.get(sender);
    if (earlier) build.supersede(earlier.run);
    const { output } = session;
    output.flush(source);
    const finished = (): void => session.subBuildEnded();
    const origin = { output, child: source.child, starter: source.owner, process, isWholeBuild, finished };
    this.subBuilds.set(sender, new SubBuild(build, record, origin));
    this.checkLater();
  }

  /** Nothing tells of the end of a process that is not our own child. */
  private checkLater(): void {
    if (this.isCheckDue || ![...this.subBuilds.values()].some(({ isOpen }) => isOpen)) return;
    this.isCheckDue = true;
    later(LIFE_CHECK_MS, () => {
      this.isCheckDue = false;
      this.lookForDeaths();
      this.checkLater();
    });
  }
}
