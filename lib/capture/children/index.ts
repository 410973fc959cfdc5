import { type Undo, undoAll } from '../patch';
import { openReaders, reclaimKeyboard, sweepFiles } from './readers';
import type { Sink } from '../sink';
import { terminal } from '../terminal';
import { captureChildren as captureAsyncChildren } from './async';
import { closeSpareChannels } from './channels';
import { provideRelay, releaseRelay } from './outliving';
import { captureSyncChildren } from './sync';
import { finishRecords } from './tap';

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
