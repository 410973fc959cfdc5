import { join } from 'node:path';
import { messageOf } from '../../events/errors';
import type { BuildEvent } from '../../events/events';
import { SHORTEST } from '../../secrets/forms';
import { existsSync } from '../../system/fs';
import { OWN_CODE } from '../../system/own-code';
import type { LoggerContext } from '../context';
import type { Needs } from '../needs';
import { BuildTree } from '../build-tree';
import { runSender } from '../sending';
import { describeCollector, describeTimeout } from './diagnosis';
import { findPackages } from './packages';
import { pipelineRunIn } from './pipeline';
import type { Shipment } from './send';
import { headersIn, readOtelSettings } from './settings';
import { traceOf } from './trace';

export const needs: Needs = { writes: 'elsewhere', isAddition: true, sends: true, showsPipes: true };

const PROGRAM = join(OWN_CODE, 'loggers', 'otel', 'send.js');
/** For the sending process to start and to load the SDK, on top of the collector's time. */
const START_ALLOWANCE_MS = 10_000;
const CREDENTIAL_HEADER = /auth|key|token|secret|password|team/i;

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
      if (settings) this.route = { settings, modules: findPackages(settings.exporter, context.searchPath) };
    } catch (error) {
      this.warn(`No trace will be sent. ${messageOf(error)}`);
    }
  }

  buildFinished(finish: BuildEvent): void {
    const build = this.complete(finish);
    if (this.route) this.send({ ...this.route, trace: traceOf(build, pipelineRunIn(this.env), this.context.secrets) });
  }

  private send(shipment: Shipment): void {
    const { settings, modules } = shipment;
    const removed = [...modules, PROGRAM].find((path) => !existsSync(path));
    if (removed) return this.warn(`No trace was sent, since ${removed} was removed during the build.`);
    const OTEL_RESOURCE_ATTRIBUTES = this.context.secrets.mask(this.env.OTEL_RESOURCE_ATTRIBUTES ?? '');
    const env = { ...this.env, OTEL_RESOURCE_ATTRIBUTES };
    const { status, stdout, hasTimedOut, cause } = runSender(
      [PROGRAM],
      shipment,
      settings.timeoutMs + START_ALLOWANCE_MS,
      env,
    );
    const remarks = stdout.split('\n').filter((line) => line !== '');
    const told = status === 1 ? remarks.pop() : undefined;
    for (const remark of new Set(remarks)) this.warn(remark);
    if (status === 0) return;
    const why = hasTimedOut ? describeTimeout(settings) : (told ?? cause);
    this.warn(`Cannot send the trace to ${describeCollector(settings)}: ${why}`);
  }

  private warn(text: string): void {
    this.context.warn(`OtelLogger: ${text}`);
  }
}
