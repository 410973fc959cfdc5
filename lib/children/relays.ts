// Under plain gulp a child outlives the build. With nobody to read its channel, its next line would kill it.
import { startExitHelper } from '../system/exit-helper';
import type { Channel, Channels } from './channels';
import { RELAY_SOURCE } from './relay-source';
import type { ChildWatcher } from './sink';

interface Relay {
  readonly channels: Set<Channel>;
  readonly dismiss?: () => void;
}

export class Relays {
  private readonly relays = new Map<Channel, Relay>();

  constructor(
    private readonly channels: Channels,
    private readonly token: string,
    private readonly watcher: ChildWatcher,
  ) {}

  /** Has a relay stand by for `needed`. It takes on the spare channels too, so that few children pay for one. */
  provide(needed: readonly Channel[]): void {
    const { relays } = this;
    // Windows ends a process's children with it.
    if (process.platform === 'win32' || needed.every((channel) => relays.has(channel))) return;
    const all = [...this.channels.open].filter((channel) => !relays.has(channel));
    const routes = all.map(({ kind, stream }) => `${kind}:${this.watcher.realDescriptor(stream)}`);
    const descriptors = all.map(({ readEnd }) => readEnd);
    const dismiss = startExitHelper(RELAY_SOURCE, [String(process.pid), this.token, ...routes], descriptors);
    const relay = { channels: new Set(all), dismiss };
    for (const channel of all) relays.set(channel, relay);
  }

  /** For a channel whose writers are to get SIGPIPE, which they do only once no relay holds its read end either. */
  cutOff(channel: Channel): void {
    const relay = this.relays.get(channel);
    for (const each of relay?.channels ?? []) this.relays.delete(each);
    relay?.channels.delete(channel);
    this.provide([...(relay?.channels ?? [])]);
    relay?.dismiss?.();
  }

  /** `reopened` is the same pipe, and so stays with the same relay. */
  release(channel: Channel, reopened?: Channel): void {
    const relay = this.relays.get(channel);
    if (relay && reopened) {
      this.relays.set(reopened, relay);
      relay.channels.add(reopened);
    }
    this.relays.delete(channel);
    if (relay?.channels.delete(channel) && relay.channels.size === 0) relay.dismiss?.();
  }
}
