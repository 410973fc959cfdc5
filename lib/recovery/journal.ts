// The keeper's journal is an event log, in which a message that differs from the event before it in nothing but its
// text is a line of `+` and that text. Both sides are one release, and nothing of it is stored.
import { type BuildEvent, type EventHandler, notify, type Output } from '../events/events';
import type { LoggerContext } from '../loggers/context';
import { type FileLine, fileLines } from '../loggers/json/file-lines';
import { differsOnlyInText, unmaskedLogger } from '../loggers/json/json-logger';

const AGAIN = '+';
/** Half of a pair would not survive as UTF-8. */
const SURROGATE = /[\ud800-\udfff]/;

/** The journal is unmasked, so that the keeper prints just what the build would have. Nobody else can open it. */
export function eventRecorder(context: LoggerContext, destination: Output): EventHandler {
  const logger = unmaskedLogger(context, destination);
  let lastMessage: BuildEvent | undefined;
  return (name, event) => {
    const { message } = event;
    if (message !== undefined && differsOnlyInText(event, lastMessage) && !SURROGATE.test(message))
      return destination.write(`${AGAIN}${message}\n`);
    lastMessage = message === undefined ? undefined : event;
    notify(logger, name, event);
  };
}

/** The journal's whole lines, as an event log would have them. */
export function* journalLines(fd: number): Generator<FileLine> {
  let lastInFull = '';
  let record: object | undefined;
  for (const line of fileLines(fd)) {
    if (line.isUnfinished) return;
    if (line.text.startsWith(AGAIN)) {
      record ??= JSON.parse(lastInFull) as object;
      yield { ...line, text: JSON.stringify({ ...record, message: line.text.slice(AGAIN.length) }) };
    } else {
      [lastInFull, record] = [line.text, undefined];
      yield line;
    }
  }
}
