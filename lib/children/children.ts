import { type Undo, undoAll } from '../process/patch';
import { openReaders, reclaimKeyboard, sweepFiles } from './readers';
import type { Sink } from '../process/sink';
import { terminal } from '../console/terminal';
import { captureChildren as captureAsyncChildren } from './async';
import { closeSpareChannels } from './channels';
import { provideRelay, releaseRelay } from './relays';
import { captureSyncChildren } from './sync';
import { finishRecords } from './child-output';

export function captureChildren(sink: Sink): Undo {
  const guests = terminal.stdout.isTerminal ? [(require('./guests') as typeof import('./guests')).countGuests()] : [];
  return undoAll([
    ...guests,
    captureAsyncChildren(sink),
    captureSyncChildren(sink),
    () => closeSpareChannels().forEach(releaseRelay),
  ]);
}

/** For the end of the process: leaves a relay for each child that lives on, and none for the others. */
export function letChildrenGo(sink: Sink): void {
  reclaimKeyboard();
  sweepFiles(0);
  finishRecords();
  closeSpareChannels().forEach(releaseRelay);
  provideRelay(
    openReaders().map(({ channel }) => channel),
    sink,
  );
}
