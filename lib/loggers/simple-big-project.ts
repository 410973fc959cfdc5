import type { BuildEvent, Target } from '../events/events';
import { NoBannerLogger } from './no-banner';

/** NoBannerLogger, with the project's name in each banner. */
export class SimpleBigProjectLogger extends NoBannerLogger {
  protected override bannerName(target: Target, event: BuildEvent): string {
    return `${event.project.name}.${target.name}`;
  }
}
