// The program that OtelLogger runs to send one trace. It reads a Shipment from its standard input, prints a line for each
// thing that the user should know, and exits with 1 if the last of them is why the trace did not arrive.
import { writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { json } from 'node:stream/consumers';
import type { Context, HrTime, Tracer } from '@opentelemetry/api';
import type { ReadableSpan, SpanExporter } from '@opentelemetry/sdk-trace';
import { oneLine } from '../../events/text';
import { describeTimeout, diagnose } from './diagnosis';
import type { OtelSettings } from './settings';
import type { SpanData, Trace } from './trace';

export interface Shipment {
  readonly settings: OtelSettings;
  /** The paths of the SDK and of the exporter. */
  readonly modules: readonly [sdk: string, exporter: string];
  readonly trace: Trace;
}

type Api = typeof import('@opentelemetry/api');
type Exporter = new (options: { url: string; timeoutMillis: number }) => SpanExporter;

/** The SDK's own batch size, which collectors' limits allow for. */
const BATCH_SIZE = 512;

const tell = (text: string): void => void writeSync(1, `${oneLine(text)}\n`);

/** The SDK guesses what a plain number counts from. */
const exactly = (time: number): HrTime => [Math.floor(time / 1000), Math.round((time % 1000) * 1e6)];

function fail(cause: string): never {
  tell(cause);
  process.exit(1);
}

function record(api: Api, tracer: Tracer, data: SpanData, parent: Context, kind = api.SpanKind.INTERNAL): void {
  const span = tracer.startSpan(
    data.name,
    { kind, attributes: data.attributes, startTime: exactly(data.start) },
    parent,
  );
  for (const stage of data.untimedStages ?? []) span.addEvent('stage', stage, exactly(data.start));
  for (const exception of data.exceptions) span.addEvent('exception', exception, exactly(data.end));
  if (data.error !== undefined) span.setStatus({ code: api.SpanStatusCode.ERROR, message: data.error });
  for (const child of data.children) record(api, tracer, child, api.trace.setSpan(parent, span));
  span.end(exactly(Math.max(data.start, data.end)));
}

function sampledSpans({ settings, modules: [sdkPath], trace }: Shipment): ReadableSpan[] {
  // The SDK's own copies of its parts: the project may hold other versions for its application.
  const load = createRequire(sdkPath);
  const sdk = load(sdkPath) as typeof import('@opentelemetry/sdk-trace');
  const api = load('@opentelemetry/api') as Api;
  const core = load('@opentelemetry/core') as typeof import('@opentelemetry/core');
  const resources = load('@opentelemetry/resources') as typeof import('@opentelemetry/resources');

  // Only here does the exporter tell of spans that the collector rejected, or of a certificate that it could not read.
  const log = (...words: unknown[]): void => tell(words.filter((word) => typeof word === 'string').join(' '));
  const logger = { error: log, warn: log, info: log, debug: log, verbose: log };
  api.diag.setLogger(logger, { logLevel: api.DiagLogLevel.WARN, suppressOverrideMessage: true });

  const spans: ReadableSpan[] = [];
  const root = new sdk.TraceIdRatioBasedSampler(settings.ratio);
  const provider = new sdk.TracerProvider({
    resource: resources
      .defaultResource()
      .merge(resources.resourceFromAttributes(trace.resource))
      .merge(resources.detectResources({ detectors: [resources.envDetector] })),
    sampler: settings.followsParent ? new sdk.ParentBasedSampler({ root }) : root,
    spanLimits: { attributeValueLengthLimit: settings.longestValue ?? Infinity, eventCountLimit: Infinity },
    spanProcessors: [{ onStart() {}, onEnd: (span) => spans.push(span), async forceFlush() {}, async shutdown() {} }],
  });

  const { TRACEPARENT, TRACESTATE } = process.env;
  const carrier = { traceparent: TRACEPARENT?.trim(), tracestate: TRACESTATE };
  const parent = new core.W3CTraceContextPropagator().extract(api.ROOT_CONTEXT, carrier, api.defaultTextMapGetter);
  if (carrier.traceparent && !api.trace.getSpanContext(parent))
    tell(`TRACEPARENT is "${TRACEPARENT}", which is not a W3C traceparent, so the build has a trace of its own.`);
  record(api, provider.getTracer('gulp-ant-loggers'), trace.root, parent, api.SpanKind.SERVER);
  return spans;
}

async function ship(shipment: Shipment): Promise<void> {
  const { settings, modules } = shipment;
  const spans = sampledSpans(shipment);
  const { OTLPTraceExporter } = require(modules[1]) as { OTLPTraceExporter: Exporter };
  const exporter = new OTLPTraceExporter({ url: settings.url, timeoutMillis: settings.timeoutMs });
  // The exporter's time is for each request, and starts anew with every byte of the answer.
  setTimeout(() => fail(describeTimeout(settings)), settings.timeoutMs);
  for (let at = 0; at < spans.length; at += BATCH_SIZE) {
    const { code, error } = await new Promise<{ code: number; error?: Error }>((resolve) =>
      exporter.export(spans.slice(at, at + BATCH_SIZE), resolve),
    );
    if (code !== 0) fail(diagnose(error ?? new Error('the export failed'), settings));
  }
}

json(process.stdin)
  .then((shipment) => ship(shipment as Shipment))
  .then(
    () => process.exit(0),
    (error: Error) => fail(`the OpenTelemetry SDK failed: ${error.message.split('\nRequire stack')[0]}`),
  );
