// No JavaScript runs on a thread while it waits for a synchronous child. So another thread waits, and ours reads.
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { existsSync, statSync } from '../system/fs';
import type { Launch } from './launch';
import { BINDING_SOURCE } from './spawn-sync-binding';

const [BUSY, FREE] = [0, 1];
const START_PATIENCE_MS = 10_000;

/** What Node's native `spawn` reads. The rest of the user's options may hold things that cannot be copied. */
const FIELDS = 'file args cwd uid gid detached windowsHide windowsVerbatimArguments timeout maxBuffer killSignal stdio';

const PROGRAM = `
const { port, state } = require('node:worker_threads').workerData;
const binding = ${BINDING_SOURCE};
const done = () => (Atomics.store(state, 0, ${FREE}), Atomics.notify(state, 0));
port.on('message', (options) => {
  try {
    options.envPairs = options.variables ? options.variables.split('\\0') : [];
    port.postMessage({ result: binding.spawn(options) });
  } catch (thrown) {
    port.postMessage({ thrown });
  }
  done();
});
done();`;

export interface SyncResult {
  status: number | null;
  output?: (Uint8Array | null)[] | null;
}

export class SyncThread {
  private readonly state = new Int32Array(new SharedArrayBuffer(4));
  private readonly port: MessagePort;

  /** Node starts no thread once the current folder has been deleted. */
  static canStart(): boolean {
    try {
      return statSync('.').nlink > 0 && existsSync(process.cwd());
    } catch {
      return false;
    }
  }

  /** Nothing if no thread can be had. */
  static start(): SyncThread | undefined {
    try {
      const thread = new SyncThread();
      return thread.wait(START_PATIENCE_MS) ? thread : undefined;
    } catch {
      return undefined;
    }
  }

  private constructor() {
    const { port1, port2 } = new MessageChannel();
    this.port = port1;
    const workerData = { port: port2, state: this.state };
    const apart = { execArgv: [], env: {}, stdout: true, stderr: true };
    new Worker(PROGRAM, { eval: true, workerData, transferList: [port2], ...apart }).on('error', () => {}).unref();
  }

  run(launch: Launch): void {
    const options = launch as Readonly<Record<string, unknown>>;
    Atomics.store(this.state, 0, BUSY);
    const copy = Object.fromEntries(FIELDS.split(' ').map((field) => [field, options[field]]));
    // One string is copied much faster than a hundred.
    this.port.postMessage({ ...copy, variables: (options.envPairs as string[]).join('\0') });
  }

  /** Returns whether the child has ended. */
  wait(milliseconds: number): boolean {
    Atomics.wait(this.state, 0, BUSY, milliseconds);
    return Atomics.load(this.state, 0) === FREE;
  }

  /** What the native `spawn` would have returned on this thread. */
  result(): SyncResult {
    const { result, thrown } = receiveMessageOnPort(this.port)?.message as { result?: SyncResult; thrown?: unknown };
    if (!result) throw thrown;
    const output = result.output?.map((bytes) => bytes && Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
    return output ? { ...result, output } : result;
  }
}
