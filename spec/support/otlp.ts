import { createServer } from 'node:http';
import { createServer as createHttp2Server } from 'node:http2';
import { createRequire } from 'node:module';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { onTestFinished } from './cleanup';

// Generated from the protocol's .proto files. Later releases of this package no longer hold them.
const definitions = createRequire(__filename)('otlp-definitions/build/src/generated/root');
const { ExportTraceServiceRequest, ExportTraceServiceResponse } = definitions.opentelemetry.proto.collector.trace.v1;

export const partialSuccess = (rejectedSpans: number, errorMessage: string) =>
  ExportTraceServiceResponse.encode({ partialSuccess: { rejectedSpans, errorMessage } }).finish();

const attributesOf = ({ attributes }) =>
  Object.fromEntries(
    attributes.map(({ key, value }) => [key, value.value === 'intValue' ? Number(value.intValue) : value[value.value]]),
  );
const hex = (id: Uint8Array) => Buffer.from(id).toString('hex');
const milliseconds = (nanoseconds) => Number(BigInt(String(nanoseconds)) / 1000n) / 1000;

function decode(body: Buffer, type: string) {
  if (type !== 'application/json') return ExportTraceServiceRequest.decode(body);
  // OTLP's JSON has its ids in hexadecimal, where that of Protocol Buffers has base64.
  const parsed = JSON.parse(String(body), (key, value) => (key.endsWith('Id') ? Buffer.from(value, 'hex') : value));
  return ExportTraceServiceRequest.fromObject(parsed);
}

function spansIn(request) {
  return request.resourceSpans.flatMap(({ resource, scopeSpans }) =>
    scopeSpans
      .flatMap(({ spans }) => spans)
      .map((span) => ({
        name: span.name,
        kind: span.kind,
        trace: hex(span.traceId),
        traceState: span.traceState,
        id: hex(span.spanId),
        parent: hex(span.parentSpanId ?? []),
        start: milliseconds(span.startTimeUnixNano),
        end: milliseconds(span.endTimeUnixNano),
        status: { code: span.status.code ?? 0, message: span.status.message },
        attributes: attributesOf(span),
        events: span.events.map((event) => ({ name: event.name, ...attributesOf(event) })),
        resource: attributesOf(resource),
      })),
  );
}

function answerGrpc(response) {
  response.writeHead(200, { 'content-type': 'application/grpc' }).addTrailers({ 'grpc-status': '0' });
  response.end(Buffer.alloc(5));
}

/** A collector on a free port of loopback. `env` sends a build's trace to it. */
export async function collector({ grpc = false, answer = grpc ? answerGrpc : (response) => response.end() } = {}) {
  const requests = [];
  const spans = [];
  const sockets = new Set();
  const server = (grpc ? createHttp2Server : createServer)(async (request, response) => {
    const { headers, url } = request;
    const sent = await buffer(request);
    // A gRPC message follows a flag and its length.
    const body = grpc ? sent.subarray(5) : headers['content-encoding'] === 'gzip' ? gunzipSync(sent) : sent;
    requests.push({ url, headers, body });
    spans.push(...spansIn(decode(body, headers['content-type'])));
    answer(response);
  }).on('connection', (socket) => sockets.add(socket));
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  /** An indented line for each span. */
  const outline = (parent = '', indent = '') =>
    spans
      .filter((span) => span.parent === parent)
      .toSorted((a, b) => a.start - b.start || a.name.localeCompare(b.name))
      .flatMap(({ id, name, attributes }) => [
        `${indent}${attributes['gulp_ant_loggers.kind']} ${name}: ${attributes['cicd.pipeline.result'] ?? attributes['cicd.pipeline.task.run.result']}`,
        ...outline(id, `${indent}  `),
      ]);

  return {
    url,
    requests,
    spans,
    outline,
    named: (name: string) => spans.find((span) => span.name === name),
    env: (more = {}) => ({ env: { OTEL_SDK_DISABLED: '', OTEL_EXPORTER_OTLP_ENDPOINT: url, ...more } }),
  };
}
