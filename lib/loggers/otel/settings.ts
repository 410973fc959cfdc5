// The OTEL_* variables that the SDK's own parts do not read, or would replace by a default without a word.
import type { Variables } from '../../secrets/environment';
import { didYouMean, UsageError } from '../../events/errors';

const EXPORTERS: Record<string, string> = {
  'http/protobuf': '@opentelemetry/exporter-trace-otlp-proto',
  'http/json': '@opentelemetry/exporter-trace-otlp-http',
  grpc: '@opentelemetry/exporter-trace-otlp-grpc',
};

const SAMPLERS = ['always_on', 'always_off', 'traceidratio'].flatMap((name) => [`parentbased_${name}`, name]);

/** Node runs a longer timer at once. */
const LONGEST_TIMEOUT_MS = 2 ** 30;

export interface OtelSettings {
  readonly protocol: string;
  /** The package that speaks it. */
  readonly exporter: string;
  readonly url: string;
  /** For the whole trace, retries included. */
  readonly timeoutMs: number;
  /** The share of traces that is sent, where no parent decides. */
  readonly ratio: number;
  readonly followsParent: boolean;
  readonly longestValue?: number;
}

/** Reads variables as the specification says: empty is unset, and a bad value is reported and ignored. */
class Reader {
  constructor(
    private readonly variables: Variables,
    private readonly warn: (text: string) => void,
  ) {}

  /** The first of them that is set. */
  find(...names: string[]): [name: string, value: string] | [] {
    const name = names.find((each) => this.variables[each]?.trim());
    return name ? [name, this.variables[name]?.trim() ?? ''] : [];
  }

  /** The first of the choices is the default. */
  choice(names: string[], choices: readonly string[]): string {
    const [name, value] = this.find(...names);
    const [otherwise = ''] = choices;
    if (value === undefined || choices.includes(value.toLowerCase())) return value?.toLowerCase() ?? otherwise;
    const cure = didYouMean(value, choices, `Write one of ${choices.join(', ')}.`);
    this.warn(`${name} is "${value}", so ${otherwise} is used. ${cure}`);
    return otherwise;
  }

  number(names: string[], expected: string, isValid: (value: number) => boolean): number | undefined {
    const [name, value] = this.find(...names);
    if (value === undefined) return undefined;
    if (isValid(Number(value))) return Number(value);
    this.warn(`${name} is "${value}", and is ignored. It must be ${expected}.`);
    return undefined;
  }
}

const otlp = (suffix: string): string[] => [`OTEL_EXPORTER_OTLP_TRACES_${suffix}`, `OTEL_EXPORTER_OTLP_${suffix}`];

function readUrl(reader: Reader, protocol: string): string {
  const isGrpc = protocol === 'grpc';
  const usual = `http://localhost:${isGrpc ? 4317 : 4318}`;
  const [name, value = usual] = reader.find(...otlp('ENDPOINT'));
  // gRPC also takes a bare host and port.
  if (isGrpc) return value;
  if (!/^https?:\/\//i.test(value) || !URL.canParse(value))
    throw new UsageError(`${name} is "${value}", but must be a URL such as ${usual}.`);
  return name?.includes('TRACES') ? value : `${value.replace(/\/$/, '')}/v1/traces`;
}

function isWanted(reader: Reader): boolean {
  if (reader.choice(['OTEL_SDK_DISABLED'], ['false', 'true']) === 'true') return false;
  const [name, value = 'otlp'] = reader.find('OTEL_TRACES_EXPORTER');
  const exporters = value.toLowerCase().split(/\s*,\s*/);
  if (exporters.includes('none')) return false;
  if (exporters.includes('otlp')) return true;
  throw new UsageError(`${name} is "${value}", but only otlp is supported. Add otlp to it, or write none.`);
}

/** Nothing if tracing is turned off. Throws a UsageError where a default would send the trace to the wrong place. */
export function readOtelSettings(variables: Variables, warn: (text: string) => void): OtelSettings | undefined {
  const reader = new Reader(variables, warn);
  if (!isWanted(reader)) return undefined;
  const protocol = reader.choice(otlp('PROTOCOL'), Object.keys(EXPORTERS));
  const sampler = reader.choice(['OTEL_TRACES_SAMPLER'], SAMPLERS);
  const ratio = sampler.endsWith('ratio')
    ? reader.number(['OTEL_TRACES_SAMPLER_ARG'], 'a number from 0 to 1', (value) => value >= 0 && value <= 1)
    : Number(sampler.endsWith('on'));
  const timeoutMs = reader.number(otlp('TIMEOUT'), 'a number of milliseconds above 0', (value) => value > 0);
  const limits = ['OTEL_SPAN_ATTRIBUTE_VALUE_LENGTH_LIMIT', 'OTEL_ATTRIBUTE_VALUE_LENGTH_LIMIT'];
  return {
    protocol,
    exporter: EXPORTERS[protocol] as string,
    url: readUrl(reader, protocol),
    timeoutMs: Math.min(Math.ceil(timeoutMs ?? 10_000), LONGEST_TIMEOUT_MS),
    ratio: ratio ?? 1,
    followsParent: sampler.startsWith('parentbased'),
    longestValue: reader.number(limits, 'a whole number above 0', (value) => Number.isInteger(value) && value > 0),
  };
}

/** The headers that go to the collector, with their values decoded. */
export function headersIn(variables: Variables): [name: string, value: string][] {
  return otlp('HEADERS')
    .flatMap((name) => variables[name]?.split(',') ?? [])
    .flatMap((pair) => [...new URLSearchParams(pair.replace(/[+&]/g, encodeURIComponent))])
    .map(([name, value]) => [name.trim(), value.trim()]);
}
