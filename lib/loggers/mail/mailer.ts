import { dirname, join } from 'node:path';
import { messageOf } from '../../events/errors';
import { readdirSync, readFileSync } from '../../system/fs';
import { OWN_CODE } from '../../system/own-code';
import { runSender } from '../sending';
import { encode } from './charset';
import { describeRejections, describeTimeout, diagnose } from './diagnosis';
import type { Job, Report } from './send';
import type { Letter, Server } from './settings';

function scriptsIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    return entry.isDirectory() ? scriptsIn(path) : path.endsWith('.js') ? path : [];
  });
}

function transportOf(server: Server): Job['transport'] {
  const patience = server.timeoutSeconds * 1000;
  return {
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
  };
}

function messageFor({ content, ...headers }: Letter, body: string, html: string | undefined): Job['message'] {
  const asBytes = (bytes: Buffer): object => ({ content: bytes.toString('base64'), encoding: 'base64' });
  const bytes = encode(body, content.charset);
  const charset = bytes ? content.charset : 'UTF-8';
  const contentType = [content.mimeType, `charset=${charset}`, ...content.parameters].join('; ');
  return {
    ...headers,
    alternatives: [{ ...(bytes ? asBytes(bytes) : { content: body }), contentType }],
    attachments: html === undefined ? [] : [{ filename: 'log.html', ...asBytes(Buffer.from(html)) }],
  };
}

/**
 * Sends mail, also after the build has removed node_modules: it holds the text of the sending program and of
 * nodemailer. Reading that takes a small part of the time that loading it would.
 */
export class Mailer {
  private readonly program: string;
  private readonly main: string;
  private readonly files: (readonly [string, Buffer])[];

  constructor() {
    try {
      this.program = readFileSync(join(OWN_CODE, 'loggers', 'mail', 'send.js'), 'utf8');
      this.main = require.resolve('nodemailer');
      this.files = scriptsIn(dirname(this.main)).map((path) => [path, readFileSync(path)]);
    } catch (error) {
      throw new Error(`Cannot read the code that sends mail: ${messageOf(error).split('\n')[0]}`, { cause: error });
    }
  }

  /** Throws if any recipient has not got the mail. */
  send(server: Server, letter: Letter, body: string, html?: string): void {
    const problem = this.deliver(server, messageFor(letter, body, html));
    if (problem !== undefined) throw new Error(`Mail server ${server.host}:${server.port}: ${problem}`);
  }

  private deliver(server: Server, message: Job['message']): string | undefined {
    // One wider character would double the size of the whole job in V8.
    const sources = Object.fromEntries(this.files.map(([path, bytes]) => [path, bytes.toString('latin1')]));
    const job: Job = { main: this.main, sources, transport: transportOf(server), message };
    const args = ['--input-type=commonjs', '--eval', this.program];
    const { status, stdout, hasTimedOut, cause } = runSender(args, job, Math.ceil(server.timeoutSeconds * 1000));
    const report = /\nreport: ([^\n]*)/.exec(stdout)?.[1];
    if (status !== 0 || !report) return hasTimedOut ? describeTimeout(server) : cause;
    const { error, rejected } = JSON.parse(report) as Report;
    if (error) return diagnose(error, server);
    return rejected?.length ? `${describeRejections(rejected)}; the other recipients got the mail` : undefined;
  }
}
