import { ChildProcess } from 'node:child_process';
import { closeSync } from 'node:fs';
import type { Socket } from 'node:net';
import { openPipe, PipeReader } from './pipes';
import { patch, type Undo } from './patch';
import type { ChildSink, Sink, StreamName } from './sink';

/** One of our streams, and the child's descriptors that would write to it. */
export interface Inheritance {
  readonly stream: StreamName;
  readonly slots: readonly number[];
  readonly sink: ChildSink;
}

/** Reads a `stdio` list, in the form that users write or in the form that Node makes of it. */
export function findInheritances(stdio: readonly unknown[], sink: Sink): Inheritance[] {
  const fdAt = (slot: number): unknown => {
    const entry = stdio[slot];
    return entry === 'inherit' ? slot : typeof entry === 'object' ? (entry as { fd?: number } | null)?.fd : entry;
  };
  return (['stdout', 'stderr'] as const).flatMap((stream, index) => {
    const slots = [1, 2].filter((slot) => fdAt(slot) === index + 1);
    const childSink = slots.length > 0 && sink.openChild(stream);
    return childSink ? [{ stream, slots, sink: childSink }] : [];
  });
}

/** Takes over a pipe that Node made, and hides it, since a child with inherited output has none. */
function adoptNodePipe(child: ChildProcess, slot: number, sink: ChildSink): void {
  const stdio = child.stdio as unknown as (Socket | null)[] | undefined;
  const socket = stdio?.[slot];
  if (!socket) return;
  socket.on('data', (data: Buffer) => sink.write(data));
  socket.on('end', () => sink.flush()).on('error', () => sink.flush());
  child.once('exit', () => setTimeout(() => socket.unref(), 100));
  stdio[slot] = child[slot === 1 ? 'stdout' : 'stderr'] = null;
}

/** Captures asynchronous children. Every way to start one ends in this method, however it was imported. */
export function captureChildren(sink: Sink): Undo {
  return patch(
    ChildProcess.prototype,
    'spawn',
    (original) =>
      function (this: ChildProcess, options?: { stdio?: unknown; detached?: boolean }) {
        const given = options?.stdio === 'inherit' ? [0, 1, 2] : options?.stdio;
        const found = Array.isArray(given) && !options?.detached ? findInheritances(given, sink) : [];
        if (found.length === 0) return original.call(this, options);

        const stdio = [...(given as unknown[])];
        const taps = found.map((inheritance) => ({ ...inheritance, pipe: openPipe() }));
        for (const { slots, pipe } of taps) for (const slot of slots) stdio[slot] = pipe?.writeEnd ?? 'pipe';
        try {
          return original.call(this, { ...options, stdio });
        } finally {
          for (const tap of taps) {
            if (tap.pipe) {
              [tap.pipe.writeEnd, tap.pipe.lentEnd].forEach(closeSync);
              const reader = new PipeReader(tap.pipe.readEnd, tap.stream, tap.sink);
              // A task that fails on `exit` ends the process before the event loop would read the child's last words.
              this.prependListener('exit', () => reader.drain());
            } else {
              for (const slot of tap.slots) adoptNodePipe(this, slot, tap.sink);
            }
          }
        }
      },
  );
}
