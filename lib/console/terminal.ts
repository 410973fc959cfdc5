import { RealStream } from './real-stream';
import { Screen } from './screen';

/** The process's real output: a terminal, or the pipes and files in its place. */
export class Terminal {
  readonly screen = new Screen();

  /** Reports a problem of this package's own. */
  readonly warn = (text: string): void => {
    const name = 'gulp-ant-loggers:';
    this.stderr.write(`${this.stderr.isTerminal ? yellow(name) : name} ${text}\n`);
  };

  readonly stdout: RealStream = new RealStream('stdout', 1, this.screen, this.warn);
  readonly stderr: RealStream = new RealStream('stderr', 2, this.screen, this.warn);

  constructor() {
    this.stdout.batched.twin = this.stderr.batched;
    this.stderr.batched.twin = this.stdout.batched;
  }

  /** Keeps the footer out of a child's way. Returns what to call when that has ended. */
  childStarted(hasRealOutput: boolean): () => void {
    const count = (change: number): void => {
      this.screen.children += change;
      if (hasRealOutput) this.screen.uncapturedChildren += change;
      this.screen.footer?.update();
    };
    count(1);
    return () => count(-1);
  }
}

function yellow(text: string): string {
  try {
    const { createColors, isColorSupported } = require('picocolors') as typeof import('picocolors');
    return createColors(isColorSupported).yellow(text);
  } catch {
    // A task may have pruned node_modules.
    return text;
  }
}
