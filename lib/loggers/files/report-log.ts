import type { Secrets } from '../../secrets/secrets';
import type { Segment, Spool } from './spool';

/** How a report writes a message. `prefix` is markup that goes before the text, and is never masked. */
export interface LineFormat {
  /** One line, without its end. */
  encode(text: string, prefix: string): string;
  decode(line: string): [text: string, prefix: string];
}

const PLAIN: LineFormat = { encode: (text) => text, decode: (line) => [line, ''] };

/**
 * Messages for a document that is written when the build ends, by which time more values may be known to be secret.
 * They are spooled in their final form but unmasked, since masking a part of a later secret would hide it from the search.
 */
export class ReportLog {
  private readonly lines: Segment;
  private secretsAtFirstLine?: number;
  private holdsSecret = false;

  constructor(
    private readonly spool: Spool,
    private readonly secrets: Secrets,
    private readonly format = PLAIN,
  ) {
    this.lines = spool.segment();
  }

  write(text: string, prefix = ''): void {
    this.secretsAtFirstLine ??= this.secrets.count;
    const masked = this.secrets.maskKnown(text);
    if (masked !== text) {
      // Line by line, a secret of several short lines would not be found again.
      if (text.includes('\n')) text = masked;
      else this.holdsSecret = true;
    }
    this.lines.write(`${this.format.encode(text, prefix)}\n`);
  }

  /** The lines, masked with all that is known now. Most logs need no change, and are not read. */
  masked(): Segment {
    const { secrets, format } = this;
    if (!this.holdsSecret && (this.secretsAtFirstLine ?? secrets.count) === secrets.count) return this.lines;
    const result = this.spool.segment();
    for (const line of this.lines.lines()) {
      const [text, prefix] = format.decode(line);
      const masked = secrets.maskKnown(text);
      result.write(`${masked === text ? line : format.encode(masked, prefix)}\n`);
    }
    return result;
  }
}
