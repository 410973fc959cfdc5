import { UsageError } from '../../events/errors';
import type { Properties } from '../../events/properties';
import { oneLine } from '../../events/text';

export type Outcome = 'success' | 'failure';

export interface Server {
  readonly host: string;
  readonly port: number;
  readonly user?: string;
  readonly password?: string;
  readonly ssl: boolean;
  readonly starttls: 'never' | 'if offered' | 'required';
  readonly checkIdentity: boolean;
  readonly timeoutSeconds: number;
}

export interface Letter {
  readonly from: string;
  readonly replyTo?: string;
  readonly to: string;
  readonly cc?: string;
  readonly bcc?: string;
  readonly subject: string;
  readonly mimeType: string;
  readonly charset: string;
}

export interface MailSettings {
  readonly server: Server;
  readonly letter: Letter;
  /** Sent in place of the log. */
  readonly fixedBody?: string;
  readonly maxSize: number;
}

const key = (name: string): string => `MailLogger.${name}`;

export function readServer(properties: Properties): Server {
  const user = properties.text(key('user'));
  // Credentials are worth the risk of a certificate error; a plain relay with a self-signed one is not.
  const upgrade = user !== undefined || properties.flag(key('starttls.enable'), false);
  const isPort = (port: number): boolean => Number.isInteger(port) && port >= 1 && port <= 65535;
  const isTimeout = (seconds: number): boolean => seconds > 0 && seconds <= 86_400;
  return {
    host: properties.text(key('mailhost')) ?? 'localhost',
    port: properties.number(key('port'), 25, 'a port number from 1 to 65535', isPort),
    user,
    password: properties.exact(key('password')),
    ssl: properties.flag(key('ssl'), false),
    starttls: properties.flag(key('starttls.require'), false) ? 'required' : upgrade ? 'if offered' : 'never',
    checkIdentity: properties.flag(key('tls.checkserveridentity'), true),
    timeoutSeconds: properties.number(key('timeout'), 30, 'a number of seconds above 0, up to a day', isTimeout),
  };
}

function readLetter(properties: Properties, outcome: Outcome): Letter {
  const addresses = (name: string): string | undefined => {
    const value = properties.text(key(name))?.replace(/,\s*[\r\n]\s*/g, ', ');
    // Whatever follows the line end could be read as a header or as a recipient, so it is not guessed at.
    if (value && /[\r\n]/.test(value)) {
      throw new UsageError(`${properties.describe(key(name))} holds a line end. Separate addresses with commas.`);
    }
    return value;
  };
  const required = (name: string, cure: string): string => {
    const value = addresses(name);
    if (value === undefined) throw new UsageError(`Missing required parameter: ${key(name)}. ${cure}`);
    return value;
  };
  const token = (name: string, otherwise: string, form: RegExp): string => {
    const value = properties.text(key(name)) ?? otherwise;
    if (!form.test(value)) throw properties.invalid(key(name), `a name such as ${otherwise}`);
    return value;
  };
  const subject = properties.text(key(`${outcome}.subject`));
  return {
    from: required('from', "Set it to the sender's address."),
    replyTo: addresses('replyto'),
    to: required(`${outcome}.to`, `Set it, or set ${key(`${outcome}.notify`)}=false to send no mail on ${outcome}.`),
    cc: addresses(`${outcome}.cc`),
    bcc: addresses(`${outcome}.bcc`),
    subject: oneLine(subject ?? (outcome === 'success' ? 'Build Success' : 'Build Failure')),
    mimeType: token('mimeType', 'text/plain', /^[\w.+-]+\/[\w.+-]+$/).toLowerCase(),
    charset: token('charset', 'UTF-8', /^[\w.:-]+$/),
  };
}

/** Returns nothing if no mail is wanted for this outcome, and throws if one is wanted but cannot be sent. */
export function readMailSettings(properties: Properties, outcome: Outcome): MailSettings | undefined {
  if (!properties.flag(key(`${outcome}.notify`), true)) return undefined;
  return {
    server: readServer(properties),
    letter: readLetter(properties, outcome),
    fixedBody: properties.exact(key(`${outcome}.body`)) || undefined,
    maxSize: properties.size(key('maxSize'), 5 * 1024 * 1024),
  };
}
