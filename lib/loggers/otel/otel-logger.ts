import { spawnSync } from 'node:child_process';
import { codeOf, messageOf, UsageError } from '../../events/errors';
import type { BuildEvent } from '../../events/events';
import { SHORTEST } from '../../secrets/forms';
import type { LoggerContext } from '../context';
import type { Needs } from '../needs';
import { BuildTree } from '../build-tree';
import { describeCollector, describeTimeout } from './diagnosis';
import { pipelineRunIn } from './pipeline';
import type { Shipment } from './send';
import { headersIn, readOtelSettings, SDK } from './settings';
import { traceOf } from './trace';

export const needs: Needs = { writes: 'elsewhere', isAddition: true, sends: true, showsPipes: true };

/** For the sending process to start and to load the SDK, on top of the collector's time. */
const START_ALLOWANCE_MS = 10_000;
const CREDENTIAL_HEADER = /auth|key|token|secret|password|team/i;

function locate(names: readonly string[], folders: readonly string[]): string[] {
  const paths = names.map((name) => {
    try {
      return require.resolve(name, { paths: [...folders, __dirname] });
    } catch {
      return undefined;
    }
  });
  const missing = names.filter((_, index) => !paths[index]);
  if (missing.length === 0) return paths as string[];
  throw new UsageError(
    `The OpenTelemetry SDK is missing. Install it with: npm install --save-dev ${missing.join(' ')}`,
  );
}

/** Sends each build as a trace to an OpenTelemetry collector. */
export class OtelLogger extends BuildTree {
  /** As it is before any task has changed it. */
  private readonly env = { ...process.env };
  /** Absent if nothing is to be sent. */
  private readonly route?: Omit<Shipment, 'trace'>;

  constructor(private readonly context: LoggerContext) {
    super();
    for (const [name, value] of headersIn(this.env)) {
      // Without a scheme such as `Bearer`.
      const credential = value.replace(/^\w+ +/, '');
      if (CREDENTIAL_HEADER.test(name) && credential.length >= SHORTEST) context.secrets.add(credential);
    }
    try {
      const settings = readOtelSettings(this.env, (text) => this.warn(text));
      if (!settings) return;
      const [sdk = '', exporter = ''] = locate([SDK, settings.exporter], context.searchPath);
      this.route = { settings, modules: [sdk, exporter] };
    } catch (error) {
      this.warn(`No trace will be sent. ${messageOf(error)}`);
    }
  }

  buildFinished(finish: BuildEvent): void {
    const build = this.complete(finish);
    if (this.route) this.send({ ...this.route, trace: traceOf(build, pipelineRunIn(this.env), this.context.secrets) });
  }

  /** gulp exits at once on a failure, and waiting on the event loop would let other tasks go on. So a child sends, and we block. */
  private send(shipment: Shipment): void {
    const { settings } = shipment;
    const OTEL_RESOURCE_ATTRIBUTES = this.context.secrets.mask(this.env.OTEL_RESOURCE_ATTRIBUTES ?? '');
    const { error, status, signal, stdout, stderr } = spawnSync(process.execPath, [require.resolve('./send')], {
      input: JSON.stringify(shipment),
      env: { ...this.env, OTEL_RESOURCE_ATTRIBUTES },
      encoding: 'utf8',
      timeout: settings.timeoutMs + START_ALLOWANCE_MS,
      killSignal: 'SIGKILL',
      windowsHide: true,
    });
    const remarks = (stdout ?? '').split('\n').filter((line) => line !== '');
    const told = status === 1 ? remarks.pop() : undefined;
    for (const remark of new Set(remarks)) this.warn(remark);
    if (status === 0) return;
    const cause =
      codeOf(error) === 'ETIMEDOUT'
        ? describeTimeout(settings)
        : told || stderr?.trim() || error?.message || `the sending process was ended by ${signal}.`;
    this.warn(`Cannot send the trace to ${describeCollector(settings)}: ${cause}`);
  }

  private warn(text: string): void {
    this.context.warn(`OtelLogger: ${text}`);
  }
}
