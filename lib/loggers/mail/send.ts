// The program that sends one mail. It reads a Job from its standard input, and prints a Report. The build may have
// removed node_modules by then, so it is run from its text and loads no file: import only types and Node's own modules.
import { writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { json } from 'node:stream/consumers';
import { compileFunction } from 'node:vm';
import type { SendMailOptions } from 'nodemailer';
import type { SmtpError } from './diagnosis';

type Nodemailer = typeof import('nodemailer');

export interface Job {
  /** The path of nodemailer's main file, and the bytes of each of its files by path, as Latin-1. */
  readonly main: string;
  readonly sources: Readonly<Record<string, string>>;
  readonly transport: Parameters<Nodemailer['createTransport']>[0];
  readonly message: SendMailOptions;
}

export interface Report {
  /** Nobody got the mail. */
  readonly error?: SmtpError;
  /** The others got it. */
  readonly rejected?: readonly SmtpError[];
}

function loadNodemailer({ main, sources }: Job): Nodemailer {
  const modules = new Map<string, { exports: unknown }>();
  function load(path: string): unknown {
    const known = modules.get(path);
    if (known) return known.exports;
    const module = { exports: {} };
    modules.set(path, module);
    const requireHere = (name: string): unknown => {
      const other = join(dirname(path), name);
      return other in sources ? load(other) : createRequire(path)(name);
    };
    const run = compileFunction(
      Buffer.from(sources[path] as string, 'latin1').toString(),
      ['exports', 'require', 'module'],
      { filename: path },
    );
    run(module.exports, requireHere, module);
    return module.exports;
  }
  return load(main) as Nodemailer;
}

function asData({ message, recipient, response, rejectedErrors }: SmtpError): SmtpError {
  return { message, recipient, response, rejectedErrors: rejectedErrors?.map(asData) };
}

async function send(): Promise<Report> {
  const job = (await json(process.stdin)) as Job;
  const { rejectedErrors } = await loadNodemailer(job).createTransport(job.transport).sendMail(job.message);
  return { rejected: rejectedErrors?.map(asData) };
}

void send()
  .catch((error: SmtpError): Report => ({ error: asData(error) }))
  .then((report) => {
    // On a line of its own, since a preloaded module may print too.
    writeSync(1, `\nreport: ${JSON.stringify(report)}\n`);
    process.exit(0);
  });
