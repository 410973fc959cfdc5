// A build as spans, by OpenTelemetry's semantic conventions for CI/CD. This is plain data, which needs no SDK.
import { hostname } from 'node:os';
import { basename } from 'node:path';
import type { Failure, LoadedModule, Stage } from '../../events/events';
import type { Secrets } from '../../secrets/secrets';
import { shorten } from '../../events/text';
import { causesOf } from '../failures';
import { type BuildNode, durationOf, type Status, type TimedBuild } from '../build-tree';
import { labelOf } from '../summary/digest';
import { isSlow } from '../summary/modules';
import { loadingOf } from '../summary/own-time';
import { isUnknown, leastOf, pipesByTask, restOf } from '../summary/pipes';
import type { PipelineRun } from './pipeline';

export type Attributes = Record<string, string | number | undefined>;

export interface SpanData {
  readonly name: string;
  readonly start: number;
  readonly end: number;
  readonly attributes: Attributes;
  /** Why it failed. */
  readonly error?: string;
  /** The errors that arose in it, and not further in. */
  readonly exceptions: readonly Attributes[];
  /** The stages of its pipes whose time is not known. As spans they would claim one. */
  readonly untimedStages?: readonly Attributes[];
  readonly children: readonly SpanData[];
}

type Outcome = Pick<SpanData, 'attributes' | 'error' | 'exceptions'>;

export interface Trace {
  /** The environment's own resource attributes win over these. */
  readonly resource: Attributes;
  readonly root: SpanData;
}

const LONGEST_TEXT = 8 * 1024;
const RESULTS: Record<Status, string> = {
  passed: 'success',
  failed: 'failure',
  forgiven: 'failure',
  aborted: 'cancellation',
};

function figuresOf(stage: Stage, pipeIndex: number, index: number): Attributes {
  return {
    'gulp_ant_loggers.kind': 'stage',
    'gulp_ant_loggers.pipe.number': pipeIndex + 1,
    'gulp_ant_loggers.stage.number': index + 1,
    'gulp_ant_loggers.stage.name': stage.name,
    'gulp_ant_loggers.stage.files_in': stage.filesIn,
    'gulp_ant_loggers.stage.files_out': stage.filesOut,
    'gulp_ant_loggers.stage.bytes_in': stage.bytesIn,
    'gulp_ant_loggers.stage.bytes_out': stage.bytesOut,
    'gulp_ant_loggers.stage.slowest.file': stage.slowest?.file,
    'gulp_ant_loggers.stage.slowest.milliseconds': stage.slowest?.time,
    'gulp_ant_loggers.stage.most_milliseconds': stage.bounds?.most,
    'gulp_ant_loggers.stage.holds': stage.holds?.join(', '),
    'gulp_ant_loggers.stage.fate': stage.fate,
    'gulp_ant_loggers.stage.walk.folders': stage.walk?.folders,
    'gulp_ant_loggers.stage.walk.mostly_in': stage.walk?.mostlyIn,
    'gulp_ant_loggers.stage.walk.advice': stage.walk?.advice,
    'code.file.path': stage.file,
    'code.line.number': stage.line,
  };
}

export function traceOf(build: TimedBuild, pipeline: PipelineRun, secrets: Secrets): Trace {
  const { project, time, failures = [], pipes = [], loading } = build.finish;
  const pipesOf = pipesByTask(pipes);
  const safe = (text: string): string => shorten(secrets.clean(text), LONGEST_TEXT);
  const masked = (attributes: Attributes): Attributes =>
    Object.fromEntries(
      Object.entries(attributes).map(([key, value]) => [key, typeof value === 'string' ? safe(value) : value]),
    );
  const typeOf = ({ error }: Failure): string => String(error.name || '_OTHER');

  /** `own` are those of `all` that arose in the span itself. */
  function outcome(attributes: Attributes, all: readonly Failure[], own: readonly Failure[]): Outcome {
    const [first] = all;
    return {
      attributes: masked({ ...attributes, 'error.type': first && typeOf(first) }),
      error: first && safe(first.summary),
      exceptions: causesOf(own).map(({ failure }) =>
        masked({
          'exception.type': typeOf(failure),
          'exception.message': failure.summary,
          'exception.stacktrace': failure.trace,
          'code.file.path': failure.file,
          'code.line.number': failure.line,
        }),
      ),
    };
  }

  function leaf(name: string, start: number, length: number, attributes: Attributes): SpanData {
    return { name: safe(name), start, end: start + length, attributes, exceptions: [], children: [] };
  }

  function loadingSpans(): SpanData[] {
    const slow = loading?.modules.filter(isSlow) ?? [];
    const early = slow.filter(({ isLate }) => !isLate);
    const spanOfModule = (each: LoadedModule): SpanData =>
      leaf(
        each.name,
        each.start,
        each.time,
        masked({ 'gulp_ant_loggers.kind': 'module', 'gulp_ant_loggers.module.advice': each.advice }),
      );
    const late = slow.filter(({ isLate }) => isLate).map(spanOfModule);
    const stretch = loadingOf(build);
    if (!stretch || early.length === 0) return late;
    const attributes = masked({
      'gulp_ant_loggers.kind': 'loading',
      'gulp_ant_loggers.loading.untimed': loading?.untimed.join(', ') || undefined,
    });
    const whole = leaf(`Loading ${basename(project.buildFile)}`, stretch.start, durationOf(stretch), attributes);
    return [{ ...whole, children: early.map(spanOfModule) }, ...late];
  }

  function buildSpan(name: string, run: Omit<BuildNode, 'unit'>): SpanData {
    const { start, end, status, failures: all, children } = run;
    const attributes = {
      'cicd.pipeline.name': name,
      'cicd.pipeline.action.name': 'BUILD',
      'cicd.pipeline.result': RESULTS[status],
      'gulp_ant_loggers.kind': 'build',
    };
    const own = all.filter(({ task }) => !task);
    return {
      name: safe(`BUILD ${name}`),
      start,
      end,
      ...outcome(attributes, all, own),
      children: children.map(spanOf),
    };
  }

  function spanOf(run: BuildNode): SpanData {
    const { unit, start, end, status, failures: all, children } = run;
    if (unit.kind === 'build') return buildSpan(unit.name, run);
    const name = labelOf(unit, secrets);
    const ofTask = (unit.kind === 'task' && pipesOf.get(unit)) || [];
    const stages = ofTask.flatMap((pipe, pipeIndex) =>
      pipe.stages.map((stage, index) => ({ ...stage, attributes: masked(figuresOf(stage, pipeIndex, index)) })),
    );
    const rest = stages.length > 0 ? restOf(run, stages) : undefined;
    const attributes = {
      'cicd.pipeline.task.name': name,
      'cicd.pipeline.task.run.id': String(unit.id),
      'cicd.pipeline.task.run.result': RESULTS[status],
      'cicd.pipeline.task.run.url.full': pipeline.jobUrl ?? pipeline.url,
      'gulp_ant_loggers.kind': unit.kind,
      'gulp_ant_loggers.rest.milliseconds': rest && leastOf(rest),
      'gulp_ant_loggers.rest.most_milliseconds': rest?.bounds?.most,
    };
    const own = all.filter(({ task }) => task === unit);
    // A stage's work is spread over its task's time. Its span starts with the task, and is as long as that work.
    const stageSpans = stages.flatMap((stage) =>
      isUnknown(stage) ? [] : leaf(stage.name, start, leastOf(stage), stage.attributes),
    );
    return {
      name,
      start,
      end,
      ...outcome(attributes, all, own),
      untimedStages: stages.filter(isUnknown).map(({ attributes }) => attributes),
      children: [...stageSpans, ...children.map(spanOf)],
    };
  }

  const status = build.finish.error ? 'failed' : 'passed';
  const root = buildSpan(project.name, { start: build.start, end: time, status, failures, children: [...build.top] });
  return {
    resource: masked({
      'service.name': project.name,
      'host.name': hostname(),
      'cicd.pipeline.name': project.name,
      'cicd.pipeline.run.id': pipeline.id,
      'cicd.pipeline.run.url.full': pipeline.url,
      'vcs.ref.head.revision': pipeline.revision,
    }),
    root: { ...root, children: [...loadingSpans(), ...root.children] },
  };
}
