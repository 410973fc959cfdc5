import { oneLine, shorten } from '../../events/text';
import type { OtelSettings } from './settings';

/** The URL without the parts that may hold a credential. */
export function describeCollector({ url }: OtelSettings): string {
  return url.replace(/\/\/[^/]*@/, '//').replace(/[?#].*/s, '');
}

export function describeTimeout({ timeoutMs }: OtelSettings): string {
  return `it did not answer in full within ${timeoutMs / 1000} s. OTEL_EXPORTER_OTLP_TIMEOUT sets that time, in milliseconds.`;
}

/** The cause of a failed export, with the cure where a variable is one. `code` is Node's, HTTP's or gRPC's. */
export function diagnose(error: Error & { code?: unknown }, settings: OtelSettings): string {
  const { code } = error;
  // An error that stands for several addresses has no message.
  const message = shorten(oneLine(error.message || String(code)), 500).replace(/\.$/, '');
  if (/timed out|DEADLINE_EXCEEDED/.test(message)) return describeTimeout(settings);
  if (/retryable status/.test(message)) return 'it is busy or unavailable (HTTP 429, 502, 503 or 504).';
  const cause = typeof code === 'number' && code >= 300 ? `it answered HTTP ${code} ${message}`.trim() : message;
  if (code === 401 || code === 403 || /UNAUTHENTICATED|PERMISSION_DENIED/.test(message))
    return `${cause}. Check the credentials in OTEL_EXPORTER_OTLP_HEADERS.`;
  if (/self.signed certificate|first certificate|issuer certificate/i.test(message))
    return `${cause}. To trust its authority, name that authority's certificate file in OTEL_EXPORTER_OTLP_CERTIFICATE.`;
  return `${cause}. Check OTEL_EXPORTER_OTLP_ENDPOINT, and that the collector takes ${settings.protocol} there (OTEL_EXPORTER_OTLP_PROTOCOL).`;
}
