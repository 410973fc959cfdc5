import type { BuildEvent } from '../events/events';
import { DefaultLogger } from './default';
import { dateFormat } from './time';

const shortDate = dateFormat('M/d/yy, h:mm a');

export function stamped(text: string, event: BuildEvent): string {
  return `${text} - at ${shortDate(event.time)}`;
}

/** Adds the time of day to the closing block. */
export class TimestampedLogger extends DefaultLogger {
  protected override getBuildSuccessfulMessage(event: BuildEvent): string {
    return stamped(super.getBuildSuccessfulMessage(event), event);
  }

  protected override getBuildFailedMessage(event: BuildEvent): string {
    return stamped(super.getBuildFailedMessage(event), event);
  }
}
