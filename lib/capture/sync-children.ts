import { spawn, type StdioOptions } from 'node:child_process';
import { closeSync, fstatSync, openSync, readSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { findInheritances, type Inheritance } from './children';
import { patch, type Undo } from './patch';
import { inScratchFolder, openPipe, type Pipe, PipeReader } from './pipes';
import type { Sink } from './sink';
import { sleep, terminal } from './terminal';

const END_MARK = Buffer.from(`\0gulp-ant-loggers:${process.pid}:end\0`);
const RELAY_PATIENCE_MS = 2000;

/** Collects one stream of a synchronous child in a file, since no JavaScript runs until the child has ended. */
class Collector {
  readonly file = inScratchFolder((folder) => openSync(join(folder, 'output'), 'a+'));
  /** What the child writes to, while a relay copies that to the file. */
  pipe: Pipe | undefined = openPipe();
  private readonly buffer = Buffer.allocUnsafe(64 * 1024);
  private mark = -1;

  constructor(readonly inheritance: Inheritance) {}

  get fd(): number {
    return this.pipe?.writeEnd ?? this.file;
  }

  dropPipe(): void {
    if (this.pipe) Object.values(this.pipe).forEach(closeSync);
    this.pipe = undefined;
  }

  /** Waits until all that the child wrote is in the file. */
  catchUp(): void {
    if (!this.pipe) return;
    writeSync(this.pipe.writeEnd, END_MARK);
    const deadline = Date.now() + RELAY_PATIENCE_MS;
    while ((this.mark = this.findMark()) === -1 && Date.now() < deadline) sleep(0.2);
    [this.pipe.writeEnd, this.pipe.lentEnd].forEach(closeSync);
  }

  /** Hands on what the child wrote. Returns whether it left a daemon behind, which goes on writing to the pipe. */
  deliver(): boolean {
    const { stream, sink } = this.inheritance;
    this.copy(0, this.mark === -1 ? Infinity : this.mark);
    sink.flush();
    const reader = this.pipe && new PipeReader(this.pipe.readEnd, stream, sink);
    reader?.drain();
    return reader?.isOpen === true;
  }

  /** Hands on what the relay copied after the child had ended. */
  close(): void {
    if (this.mark !== -1) this.copy(this.mark + END_MARK.length, Infinity);
    closeSync(this.file);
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

/**
 * Starts one process that copies the collectors' pipes to their files, and returns what stops it. Given the file
 * itself, a script's `> /dev/stderr` would empty it.
 */
function startRelay(collectors: readonly Collector[]): () => void {
  const [first, second] = collectors.filter(({ pipe }) => pipe);
  if (!first?.pipe) return () => {};
  // The pipes go on 0 and 1, which Node makes blocking. If the disk fills up, the rest goes straight to the console.
  const script = `copy() { cat || exec cat >&2; }; ${second ? 'copy <&1 >&4 & ' : ''}copy >&3; wait`;
  const stdio = [
    first.pipe.lentEnd,
    second?.pipe?.lentEnd ?? 'ignore',
    terminal.stderr.fd,
    first.file,
    second?.file,
  ] as StdioOptions;
  const relay = spawn('/bin/sh', ['-c', script], { stdio, detached: true });
  relay.on('error', () => {}).unref();
  const { pid } = relay;
  if (pid === undefined) for (const collector of collectors) collector.dropPipe();
  return () => {
    try {
      if (pid !== undefined) process.kill(-pid, 'SIGKILL');
    } catch {
      // It has ended already.
    }
  };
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
            collectors.push(new Collector(inheritance));
          } catch {
            // With no temporary folder to write in, the child keeps the real stream.
          }
        }
        const stopRelay = startRelay(collectors);
        for (const { inheritance, fd } of collectors)
          for (const slot of inheritance.slots) stdio[slot] = { type: 'fd', fd };
        try {
          return original.call(this, { ...options, stdio });
        } finally {
          for (const collector of collectors) collector.catchUp();
          // Without a daemon the relay ends by itself, and leaves no orphans to a container that never reaps them.
          if (collectors.map((collector) => collector.deliver()).includes(true)) stopRelay();
          for (const collector of collectors) collector.close();
        }
      },
  );
}
