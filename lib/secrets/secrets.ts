import { currentBatch } from '../events/batch';
import { declaredSecret } from '../events/ci-commands';
import { EnvironmentSecrets, type Variables } from './environment';
import { Literals } from './literals';
import { formsOf, type Secret, SHORTEST } from './forms';
import { stripEscapes } from '../events/text';

const HIDDEN = '***';
const ESCAPED: Record<string, string> = { '0D': '\r', '0A': '\n', '3B': ';', '5D': ']', '25': '%', AZP25: '%' };

const MOST_SHAPES = 1000;
const LONGEST_SHAPE = 1000;
const LONG_BATCH = 40;

/** A hash of the text without its counters and times. Digits that are enough for a secret count. */
function shapeOf(text: string): number {
  let hash = 0;
  let withDigits = 0;
  let digits = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    digits = code >= 0x30 && code <= 0x39 ? digits + 1 : 0;
    withDigits = Math.imul((digits > 1 ? withDigits : hash) ^ code, 0x01000193) + 1;
    if (digits === 0 || digits >= SHORTEST) hash = withDigits;
  }
  return hash >> 1;
}

/** The values that must not leave the machine. */
export class Secrets {
  private readonly environment: EnvironmentSecrets;
  private takenFromEnvironment = 0;
  private readonly strings = new Set<string>();
  private readonly literals = new Literals();
  private readonly patterns = new Map<string, RegExp>();
  private readonly listeners: ((secret: Secret) => void)[] = [];
  /** Of texts that held no secret. Another like them is no sign of a new one. */
  private readonly harmlessShapes = new Set<number>();
  private batch = { id: 0, looks: 0, isRead: false };

  constructor(environment: Variables | (() => Variables) | EnvironmentSecrets) {
    this.environment =
      environment instanceof EnvironmentSecrets
        ? environment
        : new EnvironmentSecrets(typeof environment === 'function' ? environment : () => environment);
    this.takeFound();
  }

  /** How many are known. It never falls. */
  get count(): number {
    return this.strings.size + this.patterns.size;
  }

  add(secret: Secret): void {
    if (typeof secret === 'string') {
      if (secret.trim() === '' || this.strings.has(secret)) return;
      this.strings.add(secret);
      for (const form of formsOf(secret)) this.literals.add(form);
    } else {
      secret = new RegExp(secret.source, `${secret.flags.replace(/[gy]/g, '')}g`);
      if (this.patterns.has(String(secret))) return;
      this.patterns.set(String(secret), secret);
    }
    for (const listener of this.listeners) listener(secret);
  }

  /** Calls `listener` with every secret, known or yet to come. Adding them to another Secrets makes that mask the same. */
  observe(listener: (secret: Secret) => void): void {
    this.refresh();
    for (const secret of [...this.strings, ...this.patterns.values()]) listener(secret);
    this.listeners.push(listener);
  }

  /** Takes up a secret that a line of output asks the CI service to hide. */
  learnFrom(line: string): void {
    const secret = declaredSecret(line);
    if (secret === undefined) return;
    this.add(secret);
    // GitHub knows fewer escapes than Azure.
    for (const escapes of [/%(0D|0A|25)/g, /%(0D|0A|AZP25)/g, /%(0D|0A|3B|5D|25|AZP25)/g])
      this.add(secret.replace(escapes, (written, code: string) => ESCAPED[code] ?? written));
  }

  /** Tells that the environment may have changed. */
  expectNew(): void {
    this.environment.touch();
  }

  /** Takes up what is new in the environment, whatever that costs. To be called before a document is written. */
  readEnvironment(): void {
    this.environment.readAll();
    this.takeFound();
  }

  /** Takes up what is new in the environment. Given the text that is about to be logged, it misses less. */
  refresh(text = ''): void {
    if (this.isReadForBatch()) return;
    const shape = text.length > LONGEST_SHAPE ? undefined : shapeOf(text);
    const isNew = text !== '' && (shape === undefined || !this.harmlessShapes.has(shape));
    this.environment.update(isNew ? text : undefined);
    this.takeFound();
    if (!isNew || shape === undefined || this.maskKnown(text) !== text) return;
    if (this.harmlessShapes.size === MOST_SHAPES) this.harmlessShapes.clear();
    this.harmlessShapes.add(shape);
  }

  mask(text: string): string {
    this.refresh(text);
    return this.maskKnown(text);
  }

  /** The text as a report holds it: masked, and without colour codes. */
  clean(text: string): string {
    return this.mask(stripEscapes(text));
  }

  /** No task runs while the lines of one write are logged, so one reading serves for them all. */
  private isReadForBatch(): boolean {
    const id = currentBatch();
    if (id === 0) return false;
    if (id !== this.batch.id) this.batch = { id, looks: 0, isRead: false };
    const { batch, environment } = this;
    if (!environment.isUntouched) [batch.looks, batch.isRead] = [0, false];
    else if (++batch.looks === LONG_BATCH && (batch.isRead = environment.readIfSmall())) this.takeFound();
    return batch.isRead;
  }

  private takeFound(): void {
    const { found } = this.environment;
    while (this.takenFromEnvironment < found.length) this.add(found[this.takenFromEnvironment++] as Secret);
  }

  /** Masks without a look at the environment. */
  maskKnown(text: string): string {
    if (this.count === 0) return text;
    const masked = this.replace(text);
    if (!masked.includes('\x1b')) return masked;
    // A colour code inside a secret hides it from the patterns, but not from a reader.
    const plain = stripEscapes(masked);
    const plainMasked = this.replace(plain);
    return plainMasked === plain ? masked : plainMasked;
  }

  private replace(text: string): string {
    text = this.literals.replace(text, HIDDEN);
    for (const pattern of this.patterns.values()) text = text.replace(pattern, (match) => match && HIDDEN);
    return text;
  }
}
