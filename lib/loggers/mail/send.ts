// The program that MailLogger runs to send one mail. It reads a Delivery from its standard input, so that the
// password is on no command line, and prints the cause of a failure.
import { writeSync } from 'node:fs';
import { json } from 'node:stream/consumers';
import { createTransport } from 'nodemailer';
import { encode } from './charset';
import { describeRejections, diagnose, type SmtpError } from './diagnosis';
import type { Letter, Server } from './settings';

export interface Delivery {
  readonly server: Server;
  readonly letter: Letter;
  readonly body: string;
  readonly html?: string;
}

async function deliver({ server, letter, body, html }: Delivery): Promise<void> {
  const patience = server.timeoutSeconds * 1000;
  const transport = createTransport({
    host: server.host,
    port: server.port,
    secure: server.ssl,
    ignoreTLS: server.starttls === 'never',
    requireTLS: server.starttls === 'required',
    auth: server.user === undefined ? undefined : { user: server.user, pass: server.password ?? '' },
    tls: { rejectUnauthorized: server.checkIdentity },
    connectionTimeout: patience,
    greetingTimeout: patience,
    socketTimeout: patience,
  });
  const { content, ...headers } = letter;
  const { bytes, charset } = encode(body, content.charset);
  const contentType = [content.mimeType, `charset=${charset}`, ...content.parameters].join('; ');
  const { rejectedErrors } = await transport
    .sendMail({
      ...headers,
      alternatives: [{ content: charset === 'UTF-8' ? body : bytes, contentType }],
      attachments: html === undefined ? [] : [{ filename: 'log.html', content: Buffer.from(html) }],
    })
    .catch((error: SmtpError) => {
      throw new Error(diagnose(error, server));
    });
  if (rejectedErrors?.length)
    throw new Error(`${describeRejections(rejectedErrors)}; the other recipients got the mail`);
}

json(process.stdin)
  .then((delivery) => deliver(delivery as Delivery))
  .then(
    () => process.exit(0),
    (error: Error) => {
      writeSync(1, error.message);
      process.exit(1);
    },
  );
