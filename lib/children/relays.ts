// Under plain gulp a child outlives the build. With nobody to read its channel, its next line would kill it.
import { join } from 'node:path';
import type { Undo } from '../process/patch';
import type { Sink } from '../process/sink';
import { standBy } from '../process/exit-helper';
import { type Channel, channels } from './channels';

interface Relay {
  readonly channels: Set<Channel>;
  readonly dismiss?: Undo;
}

const relays = new Map<Channel, Relay>();

/** Has a relay stand by for `needed`. It takes on the spare channels too, so that few children pay for one. */
export function provideRelay(needed: readonly Channel[], sink: Pick<Sink, 'realDescriptor'>): void {
  // Windows ends a process's children with it.
  if (process.platform === 'win32' || needed.every((channel) => relays.has(channel))) return;
  const all = [...channels].filter((channel) => !relays.has(channel));
  const routes = all.map(({ kind, stream }) => `${kind}:${sink.realDescriptor(stream)}`);
  const descriptors = all.map(({ readEnd }) => readEnd);
  const { TOKEN } = require('./parent-handshake') as typeof import('./parent-handshake');
  const dismiss = standBy(join(__dirname, 'relay-program.js'), [String(process.pid), TOKEN, ...routes], descriptors);
  const relay = { channels: new Set(all), dismiss };
  for (const channel of all) relays.set(channel, relay);
}

export function releaseRelay(channel: Channel): void {
  const relay = relays.get(channel);
  relays.delete(channel);
  if (relay?.channels.delete(channel) && relay.channels.size === 0) relay.dismiss?.();
}
