import { Guard } from '../events/dispatcher';
import { type BuildLogger, type EventHandler, notify, NOWHERE } from '../events/events';
import type { LoggerContext } from '../loggers/context';
import type { Folding, Grouper } from '../loggers/grouper';
import type { Eager } from '../loggers/needs';
import type { Settings } from '../options/settings';
import { isOnServiceWithoutMasks } from './built-ins';
import type { Chosen } from './chosen';
import {
  commandsAlsoToConsole,
  commandsToConsole,
  masksFirst,
  stepsFirstTo,
  type Streams,
  upToLevel,
  withoutCommands,
} from './layers';
import { extras } from './load-extras';
import type { Destinations } from './destinations';
import type { LoggerEnvironment } from './environment';

export interface Wiring {
  readonly settings: Settings;
  readonly context: LoggerContext;
  readonly destinations: Destinations;
  readonly environment: LoggerEnvironment;
  /** Tasks' output reaches the console as it is, so the logger prints only what the build itself has to say. */
  readonly passesOutput: boolean;
}

/** One logger or listener, behind the layers that it needs and joined to its streams. */
export class LoggerEntry {
  readonly key: string;
  readonly guard: Guard;
  readonly handle: EventHandler;
  /** By its shape, since the user's class may extend the DefaultLogger of another copy of this package. */
  readonly isText: boolean;
  /** Somebody may be watching what it prints. */
  readonly isOnConsole: boolean;
  grouper?: Grouper;

  constructor(
    readonly chosen: Chosen,
    private readonly listener: BuildLogger,
    readonly isLogger: boolean,
    private readonly wiring: Wiring,
  ) {
    const { builtIn, choice, needs } = chosen;
    const name = builtIn?.className ?? extras().nameOf(choice);
    this.key = keyOf(chosen, isLogger);
    this.guard = new Guard(name, wiring.context.warn);
    this.isText = 'printMessage' in listener;
    this.isOnConsole = isLogger ? !wiring.settings.logFile && (this.isText || !builtIn) : this.isText && !needs.sends;
    const handle = isLogger ? this.asLogger() : this.asListener();
    this.handle = needs.hearsAtOnce ? stepsFirstTo(listener as Eager, handle) : handle;
    if (isLogger || this.isText) this.handOver(this.streams());
  }

  private asLogger(): EventHandler {
    const { settings, context, destinations, passesOutput } = this.wiring;
    const { builtIn, needs } = this.chosen;
    const deliver = this.deliver();
    if (this.isText) {
      const commands = (destinations.logFile || needs.sends ? commandsAlsoToConsole : commandsToConsole)(
        deliver,
        context,
      );
      const forSecrets = needs.masks && isOnServiceWithoutMasks() ? destinations.forMessages(context, true) : context;
      return upToLevel(
        masksFirst(passesOutput ? commands : this.group(commands), forSecrets),
        settings.level,
        'passed',
      );
    }
    if (!builtIn) return upToLevel(this.group(deliver), settings.level);
    const filtered = needs.takesAllLevels ? deliver : upToLevel(deliver, settings.level);
    return passesOutput ? filtered : commandsAlsoToConsole(filtered, context);
  }

  private asListener(): EventHandler {
    if (!this.isText) return this.deliver();
    const grouped = this.group(this.deliver());
    return upToLevel(this.chosen.needs.sends ? grouped : withoutCommands(grouped), this.wiring.settings.level);
  }

  private deliver(): EventHandler {
    const { listener, guard, chosen } = this;
    const { uncaptured } = this.wiring.environment;
    // Other people's code may print, and may write on the event.
    return !chosen.builtIn || chosen.needs.callsForeignCode
      ? (name, event) => guard.run(() => uncaptured(() => notify(listener, name, { ...event })))
      : (name, event) => notify(listener, name, event);
  }

  private group(next: EventHandler): EventHandler {
    const { settings, context } = this.wiring;
    const { builtIn, needs } = this.chosen;
    if (!settings.grouped && !needs.isGrouped) return next;
    const { Grouper } = extras();
    const folding = builtIn ? (this.listener as Folding) : {};
    const announces = this.isText && (this.isLogger || this.isOnConsole);
    return (this.grouper = new Grouper(next, { folding, announces, warn: context.warn })).handle;
  }

  private streams(): Streams {
    const { destinations, passesOutput } = this.wiring;
    const { console, logFile } = destinations;
    if (this.isLogger && logFile) return { out: destinations.live(logFile), err: destinations.live(logFile) };
    if (!this.isText) return console;
    if (!this.isOnConsole) return { out: NOWHERE, err: NOWHERE };
    // Standard output may be carrying data.
    const streams = this.isLogger && passesOutput ? { ...console, out: console.err } : console;
    return destinations.forMessages(streams, this.chosen.needs.masks === 'by the wiring');
  }

  private handOver({ out, err }: Streams): void {
    const { listener } = this;
    const { settings, environment } = this.wiring;
    this.guard.run(() =>
      environment.uncaptured(() => {
        listener.setMessageOutputLevel?.(settings.level);
        listener.setOutputPrintStream?.(out);
        listener.setErrorPrintStream?.(err);
        listener.setEmacsMode?.(settings.emacs || settings.silent);
      }),
    );
  }
}

/** Names an entry to a process that takes over. */
export function keyOf({ builtIn }: Chosen, isLogger: boolean): string {
  return isLogger ? 'logger' : (builtIn?.name ?? '');
}
