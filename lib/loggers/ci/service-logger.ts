import {
  type BuildEvent,
  type Failure,
  type MessageEvent,
  type Output,
  qualifiedName,
  type TaskEvent,
} from '../../events/events';
import type { Priority } from '../../events/priority';
import { oneLine, shorten } from '../../events/text';
import type { LoggerContext } from '../context';
import { DefaultLogger } from '../default';
import { type Cause, causesOf, describeFailures } from '../failures';
import { formatDuration } from '../time';

/** Breaks up anything that a service would take for a command, in text that was not printed as one. */
function defuse(text: string): string {
  if (!text.includes('#') && !text.includes('::') && !text.includes('section_')) return text;
  return text
    .replace(/##(?=(?:vso|teamcity)?\[)/g, '## ')
    .replace(/^([^\S\r\n\u2028\u2029]*):(?=:[a-z-]+(?: .*)?::)/gim, '$1: ')
    .replace(/(section_(?:start|end)):(?=\d)/g, '$1 ');
}

/** What the loggers for CI services share: Ant's text, with the service's commands between its lines. */
export abstract class ServiceLogger extends DefaultLogger {
  constructor(protected readonly context: LoggerContext) {
    super();
  }

  /** Tells the service of the build's failures and problems, before the closing block. */
  protected abstract reportFailures(causes: readonly Cause[], event: BuildEvent): void;

  override buildFinished(event: BuildEvent): void {
    this.reportFailures(causesOf(event.failures ?? []), event);
    super.buildFinished(event);
  }

  override messageLogged(event: MessageEvent): void {
    // A service reads the two streams apart, so a line on the other one could land outside its task's fold.
    super.messageLogged(event.priority === 'error' ? { ...event, priority: this.msgOutputLevel } : event);
  }

  protected override printMessage(message: string, stream: Output, priority: Priority): void {
    super.printMessage(defuse(this.context.secrets.mask(message)), stream, priority);
  }

  protected command(line: string): void {
    this.out.write(`${line}\n`);
  }

  /** Users' text, fit to be escaped into a command. */
  protected safe(text: string, longest = Infinity): string {
    return shorten(this.context.secrets.clean(text), longest);
  }

  protected describe(failure: Failure): string {
    return describeFailures([failure], this.msgOutputLevel);
  }

  /** The heading of a task's fold: its name, and its time if that is known. */
  protected heading({ task, time }: TaskEvent, finish: TaskEvent | undefined): string {
    const note = finish ? ` (${finish.aborted ? 'aborted after ' : ''}${formatDuration(finish.time - time)})` : '';
    return `${this.safe(qualifiedName(task))}${note}`;
  }

  /** A heading for a service that has no escapes in that place. */
  protected plainHeading(start: TaskEvent, finish: TaskEvent | undefined): string {
    return defuse(oneLine(this.heading(start, finish)));
  }
}
