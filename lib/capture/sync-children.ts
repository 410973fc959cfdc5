import { type ChildProcess, spawn } from 'node:child_process';
import { closeSync, fstatSync, openSync, readSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { findInheritances, type Inheritance } from './children';
import { patch, type Undo } from './patch';
import { inScratchFolder, openPipe, type Pipe, PipeReader } from './pipes';
import type { Sink } from './sink';
import { sleep, terminal } from './terminal';

const END_MARK = Buffer.from(`\0gulp-ant-loggers:${process.pid}:end\0`);
const RELAY_PATIENCE_MS = 2000;

/**
 * Collects one stream of a synchronous child in a file, since no JavaScript runs until the child has ended.
 * The child writes to a pipe that `cat` copies to the file: given the file itself, a script's `> /dev/stderr` would empty it.
 */
class Collector {
  private readonly file = inScratchFolder((folder) => openSync(join(folder, 'output'), 'a+'));
  private readonly buffer = Buffer.allocUnsafe(64 * 1024);
  private readonly relay?: { pipe: Pipe; process: ChildProcess };

  constructor(readonly inheritance: Inheritance) {
    const pipe = openPipe();
    if (!pipe) return;
    // If the disk fills up, the rest goes straight to the console.
    const stdio = [pipe.readEnd, this.file, terminal.stderr.fd];
    const relay = spawn('/bin/sh', ['-c', 'cat || exec cat >&2'], { stdio, detached: true });
    relay.on('error', () => {}).unref();
    if (relay.pid !== undefined) this.relay = { pipe, process: relay };
    else [pipe.readEnd, pipe.writeEnd].forEach(closeSync);
  }

  get fd(): number {
    return this.relay?.pipe.writeEnd ?? this.file;
  }

  deliver(): void {
    const { stream, sink } = this.inheritance;
    const mark = this.stopRelay();
    this.copy(0, mark);
    this.copy(mark + END_MARK.length, Infinity);
    closeSync(this.file);
    sink.flush();
    // A daemon that the child left behind goes on writing to the pipe.
    if (this.relay) new PipeReader(this.relay.pipe.readEnd, stream, sink).drain();
  }

  /** Waits until all that the child wrote is in the file, and returns where that ends. */
  private stopRelay(): number {
    let mark = -1;
    if (this.relay) {
      writeSync(this.relay.pipe.writeEnd, END_MARK);
      for (const deadline = Date.now() + RELAY_PATIENCE_MS; Date.now() < deadline; sleep(0.2)) {
        if ((mark = this.findMark()) !== -1) break;
      }
      try {
        process.kill(-Number(this.relay.process.pid), 'SIGKILL');
      } catch {
        // It has ended already.
      }
      closeSync(this.relay.pipe.writeEnd);
    }
    return mark === -1 ? fstatSync(this.file).size : mark;
  }

  private findMark(): number {
    const start = Math.max(0, fstatSync(this.file).size - this.buffer.length);
    const index = this.read(start, Infinity).lastIndexOf(END_MARK);
    return index === -1 ? -1 : start + index;
  }

  private copy(start: number, end: number): void {
    for (let data; (data = this.read(start, end)).length > 0; start += data.length) this.inheritance.sink.write(data);
  }

  private read(start: number, end: number): Buffer {
    const length = readSync(this.file, this.buffer, 0, Math.min(this.buffer.length, end - start), start);
    return this.buffer.subarray(0, length);
  }
}

/** The one function behind spawnSync, execSync and execFileSync, also where they were imported before this package. */
function syncBinding(): object | undefined {
  const internals = process as unknown as { binding(name: string): object; noDeprecation?: boolean };
  const wasQuiet = internals.noDeprecation === true;
  try {
    if (!wasQuiet) internals.noDeprecation = true;
    return internals.binding('spawn_sync');
  } catch {
    return undefined;
  } finally {
    if (!wasQuiet) delete internals.noDeprecation;
  }
}

export function captureSyncChildren(sink: Sink): Undo {
  const binding = syncBinding();
  if (!binding) return () => {};
  return patch(
    binding,
    'spawn',
    (original) =>
      function (options: { stdio: unknown[]; detached?: boolean }) {
        const stdio = [...options.stdio];
        const collectors: Collector[] = [];
        for (const inheritance of options.detached ? [] : findInheritances(stdio, sink)) {
          try {
            const collector = new Collector(inheritance);
            for (const slot of inheritance.slots) stdio[slot] = { type: 'fd', fd: collector.fd };
            collectors.push(collector);
          } catch {
            // With no temporary folder to write in, the child keeps the real stream.
          }
        }
        try {
          return original.call(this, { ...options, stdio });
        } finally {
          for (const collector of collectors) collector.deliver();
        }
      },
  );
}
