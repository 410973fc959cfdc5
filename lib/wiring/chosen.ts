import { type BuiltIn, findBuiltIn } from './built-ins';
import type { Choice, Settings } from '../options/settings';

/** A logger or a listener that takes part in a run. */
export interface Member {
  readonly choice: Choice;
  readonly builtIn?: BuiltIn;
}

function member(choice: Choice, { color }: Settings): Member {
  const builtIn = typeof choice === 'string' ? findBuiltIn(choice) : undefined;
  return { choice, builtIn: builtIn?.name === 'color' && !color ? findBuiltIn('default') : builtIn };
}

/** The logger first, then the listeners, each once. */
export function chooseMembers(settings: Settings): [Member, ...Member[]] {
  let logger = member(settings.logger ?? 'default', settings);
  const listeners = settings.listeners.map((choice) => member(choice, settings));
  // Ant's -silent replaces any logger. Here it does not cancel a mail or a document that was asked for.
  if (settings.silent && logger.builtIn?.writes === 'text') {
    if (logger.builtIn.name === 'mail') listeners.unshift(logger);
    logger = member('silent', settings);
  }
  const identity = ({ builtIn, choice }: Member): unknown => builtIn?.name ?? choice;
  // The logger may come again as a listener where that gives a second copy in another place, but never a second mail.
  const { name, writes } = logger.builtIn ?? {};
  const mayRepeat = writes === 'document' || (writes === 'text' && name !== 'mail' && settings.logFile !== undefined);
  const seen = new Set(mayRepeat ? [] : [identity(logger)]);
  return [logger, ...listeners.filter((each) => !seen.has(identity(each)) && seen.add(identity(each)))];
}
