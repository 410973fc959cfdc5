import { Terminal } from '../console/terminal';
import { Timers } from '../system/timers';
import { Patches } from './patch';
import { Signals } from './signals';

/** What all builds of a process share. Making it changes nothing. */
export class ProcessState {
  readonly terminal = new Terminal();
  readonly patches = new Patches((text) => {
    this.terminal.warn(text);
    this.afterFault?.();
  });
  readonly timers = new Timers(this.patches.guard('what was due later', (action: () => void) => action()));
  readonly signals: Signals;
  afterFault?: () => void;

  /** `needsFinishing` tells whether dying of a signal at once would lose something. */
  constructor(needsFinishing: () => boolean) {
    this.signals = new Signals(this.patches, needsFinishing);
  }
}
