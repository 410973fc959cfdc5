import type { Terminal } from '../console/terminal';
import type { Chunk, StreamName } from '../events/chunk';
import { isShown, type Priority } from '../events/priority';
import { OutputDecoder } from '../lines/decoder';
import type { Logging } from '../reporting/logging';
import type { Build } from './build';
import type { Scopes } from './scope';

/** The output that goes out as it came: between builds, under `--silent`, and where the host prints for itself. */
export class RawOutput {
  private decoder?: OutputDecoder;

  constructor(
    private readonly session: { readonly build?: Build; readonly logging?: Logging },
    private readonly terminal: Terminal,
    private readonly scopes: Scopes,
  ) {}

  /** Whether tasks' output goes this way now. */
  get isOn(): boolean {
    const { build, logging } = this.session;
    return !build || !logging || logging.keepsHostOutput || logging.loggers.passesOutput;
  }

  write({ stream, data }: Chunk): void {
    const file = this.session.logging?.hostOutputFile;
    if (!file) return this.terminal[this.realStream(stream)].writeRaw(data);
    this.decoder ??= new OutputDecoder();
    file.write(typeof data === 'string' ? data : this.decoder.write(data));
  }

  /** Where text that was meant for `stream` can go without spoiling a document. */
  realStream(stream: StreamName): StreamName {
    return this.session.logging?.loggers.destinations.reservesStdout ? 'stderr' : stream;
  }

  /** Lets the host print a text of its own, where no logger of ours does. `isMessage` is false for its chatter. */
  offerToHost(priority: Priority, isMessage: boolean, print: (isSilent: boolean) => void): void {
    const { build, logging } = this.session;
    const isSilent = logging?.loggers.settings.silent === true;
    // The host's printers decide on verbose and debug themselves.
    const isWanted = logging?.keepsHostOutput && (isShown(priority, logging.level) || isShown('info', logging.level));
    if (isWanted || (this.isOn && !(build && logging?.keepsHostOutput) && isMessage)) {
      this.scopes.run('host', () => print(isSilent && !isWanted));
    } else if (!isMessage && priority === 'info' && !isSilent && this.terminal.stdout.failure) {
      // The host's own line would have met the failed stream, and that ends plain gulp.
      this.scopes.run('host', () => print(false));
    }
  }
}
