import type { Diagnosis } from '../../../build/check';
import type { BuildChecks, TaskStreams } from '../../../build/checks';
import type { Run } from '../../../build/run';
import type { Stage as Figures } from '../../../events/events';
import type { StreamedFile } from '../../../problems/streamed';
import type { Session } from '../../../session/session';
import { PIPE_CHECKS } from './checks';
import type { PipeCheck, WatchedTask } from './checks/check';
import { unfinishedGoals } from './goals';
import type { Origin } from './origin';
import type { PathRecord } from './paths';
import type { Stage, StageListener } from './stage';
import { findAwaited } from './stalls';
import type { Vinyl } from './stream';
import type { Timing } from './timing';

const figuresModule = (): typeof import('./figures') => require('./figures') as typeof import('./figures');

/** The latest stages are kept in any case, to tell which file a compiler is working on. */
const MOST_RECENT = 50;
/** A task may make streams without end, and watching each costs time. More is spent where figures are asked for. */
export const LIMITS = { plain: { stages: 2000, stacks: 4000 }, measured: { stages: 10_000, stacks: 20_000 } };

/** The pipes of one run of a task. It passes what happens in them on to the checks. */
export class TaskPipes implements TaskStreams, StageListener, WatchedTask {
  readonly isMeasured: boolean;
  readonly baseDir: string;
  stages: Stage[] = [];
  readonly unreadSources = new Set<Origin>();
  private readonly recent: Stage[] = [];
  private readonly buildChecks?: BuildChecks;
  readonly checks: readonly PipeCheck[];
  /** The checks that look at every file. */
  private readonly takers: readonly PipeCheck[];
  private readonly givers: readonly PipeCheck[];
  private isPartial = false;

  constructor(
    readonly run: Run,
    readonly paths: PathRecord,
    private readonly session: Session | undefined,
    private readonly hasStreams: (run: Run) => boolean,
    private readonly timing: Timing | undefined,
  ) {
    const build = session?.build === run.build ? session.build : undefined;
    this.buildChecks = build?.checks;
    this.baseDir = build?.project.baseDir ?? '';
    this.isMeasured = build !== undefined && session?.setup.showsPipes === true;
    this.checks = build ? PIPE_CHECKS.map((make) => make(this)) : [];
    this.takers = this.checks.filter((check) => check.took);
    this.givers = this.checks.filter((check) => check.gave);
    this.buildChecks?.follow(run, this);
    if (run.problems && !run.isClosed) run.problems.findStreamed = (name) => this.findStreamed(name);
  }

  get limits(): typeof LIMITS.plain {
    return this.isMeasured ? LIMITS.measured : LIMITS.plain;
  }

  get isAtWork(): boolean {
    return unfinishedGoals(this.stages).length > 0;
  }

  streamlessRuns(): Run[] {
    return this.session?.build?.working.filter((run) => !this.hasStreams(run)) ?? [];
  }

  add(stage: Stage): void {
    if (this.stages.length >= this.limits.stages) stage.isUnknown = true;
    if (stage.isUnknown) this.isPartial = true;
    else this.stages.push(stage);
    if (stage.role !== 'plugin') this.paths.joined(stage);
    if (this.recent.push(stage) > MOST_RECENT) this.recent.shift();
  }

  joined(source: Stage, destination: Stage): void {
    for (const check of this.checks) check.joined?.(source, destination);
  }

  took(stage: Stage, file: Vinyl): void {
    this.buildChecks?.moved();
    for (const check of this.takers) check.took?.(stage, file);
  }

  gave(stage: Stage, file: Vinyl): void {
    this.buildChecks?.moved();
    if (stage.role !== 'plugin') this.paths.gave(stage, file);
    for (const check of this.givers) check.gave?.(stage, file);
  }

  closed(stage: Stage): void {
    for (const check of this.checks) check.closed?.(stage);
  }

  done(stage: Stage): void {
    if (stage.role !== 'src') this.paths.done(stage);
    for (const each of this.checks.flatMap((check) => check.done?.(stage) ?? []))
      this.buildChecks?.report(this.run, each);
  }

  awaited(): Omit<Diagnosis, 'rule'> | undefined {
    return findAwaited(this.stages, this.baseDir);
  }

  conclude(): Figures[][] {
    const { stages, baseDir, isPartial } = this;
    this.timing?.conclude(this.run.build);
    const figures = this.isMeasured ? figuresModule().describePipes(stages, baseDir) : [];
    this.stages = [];
    this.unreadSources.clear();
    return isPartial ? figures.map((pipe) => pipe.map((stage) => ({ ...stage, isPartial }))) : figures;
  }

  /** A compiler is the last stream of its chain to get files of its kind: those before it may be some files ahead. */
  private findStreamed(name: RegExp): StreamedFile | undefined {
    const holds = ({ file }: Stage): boolean => name.test(file?.path ?? '');
    const last = this.recent.filter((stage) => holds(stage) && !stage.next.some(holds));
    return last.length === 1 ? last[0]?.file : undefined;
  }
}
