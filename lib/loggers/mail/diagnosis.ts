import { oneLine } from '../../events/text';
import type { Server } from './settings';

/** nodemailer's error, which has the server's reply to each recipient that it refused. */
export interface SmtpError {
  readonly message: string;
  readonly recipient?: string;
  readonly response?: string;
  readonly rejectedErrors?: readonly SmtpError[];
}

// What OpenSSL, by its version, says of a greeting in plain text.
const NOT_TLS = /wrong version number|packet length too long|record layer failure|unknown protocol/i;

export function describeRejections(errors: readonly SmtpError[]): string {
  return `rejected ${errors.map(({ recipient, response = '' }) => `${recipient} (${oneLine(response)})`).join(', ')}`;
}

/** The cause of a failed delivery, with the cure where a setting is one. */
export function diagnose(error: SmtpError, server: Server): string {
  const { message, response, rejectedErrors } = error;
  if (rejectedErrors?.length) return describeRejections(rejectedErrors);
  if (response !== undefined) return message;
  if (server.ssl && NOT_TLS.test(message)) {
    return 'this port does not speak TLS from the first byte. For STARTTLS, set MailLogger.ssl=false and MailLogger.starttls.require=true.';
  }
  if (/self.signed certificate|first certificate|issuer certificate/i.test(message)) {
    return `${message}. To trust its authority, name that authority's certificate file in NODE_EXTRA_CA_CERTS.`;
  }
  if (/does not match certificate/i.test(message)) {
    return `${message.trim()}. Set MailLogger.mailhost to a name that the certificate has.`;
  }
  return message;
}

/** A server that waits for TLS says nothing, just as one that hangs. */
export function describeTimeout({ ssl, timeoutSeconds }: Server): string {
  const cure = ssl ? '' : '. If this port expects TLS from the first byte, set MailLogger.ssl=true.';
  return `timed out after ${timeoutSeconds} s (MailLogger.timeout)${cure}`;
}
