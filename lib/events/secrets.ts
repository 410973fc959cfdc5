import { declaredSecret } from './ci-commands';
import { splitLines, stripEscapes } from './text';

const SECRET_NAME =
  /TOKEN|SECRET|PASSWORD|PASSWD|PASSPHRASE|CREDENTIAL|(?:API|ACCESS|PRIVATE)_?KEY|_(?:KEY|PWD)$|(?:^|_)(?:PASS|PAT|AUTH)$/i;
const SHORTEST = 8;
const HIDDEN = '***';

// Tasks load secrets into the environment as they run, but reading it costs as much as masking a thousand lines.
const SCANS = 20;
const SCAN_PERIOD_MS = 100;

/** The values that must not leave the machine. */
export class Secrets {
  private readonly values = new Set<string>();
  private readonly userPatterns: RegExp[] = [];
  private patterns: RegExp[] = [];
  private scansLeft = 0;
  private periodEnd = 0;

  constructor(private readonly environment: Readonly<Record<string, string | undefined>>) {}

  add(secret: string | RegExp): void {
    if (typeof secret !== 'string') {
      this.userPatterns.push(new RegExp(secret.source, `${secret.flags.replace(/[gy]/g, '')}g`));
    } else if (secret.trim() === '' || this.values.has(secret.trim())) {
      return;
    } else {
      this.values.add(secret.trim());
      // Messages are single lines, so a key of many lines is found line by line.
      for (const line of splitLines(secret)) if (line.trim().length >= SHORTEST) this.values.add(line.trim());
    }
    const literals = [...this.values]
      .sort((a, b) => b.length - a.length)
      .map((value) => value.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
    this.patterns = [...(literals.length > 0 ? [new RegExp(literals.join('|'), 'g')] : []), ...this.userPatterns];
  }

  /** Takes up a secret that a line of output asks the CI service to hide. */
  learnFrom(line: string): void {
    const secret = declaredSecret(line);
    if (secret === undefined) return;
    this.add(secret);
    this.add(
      secret
        .replace(/%0D/g, '\r')
        .replace(/%0A/g, '\n')
        .replace(/%(?:AZP)?25/g, '%'),
    );
  }

  /** Makes the next masking read the environment again. */
  expectNew(): void {
    this.scansLeft ||= 1;
  }

  mask(text: string): string {
    this.scan();
    if (this.patterns.length === 0) return text;
    const masked = this.replace(text);
    if (!masked.includes('\x1b')) return masked;
    // A colour code inside a secret hides it from the patterns, but not from a reader.
    const plain = stripEscapes(masked);
    const plainMasked = this.replace(plain);
    return plainMasked === plain ? masked : plainMasked;
  }

  /** The text as a report holds it: masked, and without colour codes. */
  clean(text: string): string {
    return this.mask(stripEscapes(text));
  }

  private replace(text: string): string {
    for (const pattern of this.patterns) text = text.replace(pattern, hide);
    return text;
  }

  private scan(): void {
    const now = Date.now();
    if (now >= this.periodEnd) [this.scansLeft, this.periodEnd] = [SCANS, now + SCAN_PERIOD_MS];
    if (this.scansLeft === 0) return;
    this.scansLeft--;
    for (const name of Object.keys(this.environment)) {
      const value = SECRET_NAME.test(name) ? this.environment[name] : undefined;
      if (value !== undefined && value.length >= SHORTEST) this.add(value);
    }
  }
}

function hide(match: string): string {
  return match === '' ? '' : HIDDEN;
}
