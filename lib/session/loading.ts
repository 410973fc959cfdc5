import type { LoadedModule, Loading, Task } from '../events/events';
import type { LoadTimer } from '../process/loading';
import type { Patches, Undo } from '../process/patch';
import { takingPart } from '../reporting/chosen';
import type { Setup } from './setup';

const timers = (): typeof import('../process/loading') =>
  require('../process/loading') as typeof import('../process/loading');

/** Loading a quicker package later is not worth a hint. */
const SLOW_MS = 100;

/** Times what a command's build file loads, for as long as a logger is chosen that shows it. */
export class LoadingTimes {
  private running?: { readonly timer: LoadTimer; readonly undo: Undo };
  private haveTasksBegun = false;

  constructor(
    private readonly setup: Setup,
    private readonly patches: Patches,
  ) {}

  /** To be called when the choice of loggers may have changed. */
  review(): void {
    const { launch } = this.setup;
    const settings = launch.commandLine && this.setup.tentative;
    if (!settings || !takingPart(settings).some(({ needs }) => needs.showsPipes)) return this.stop();
    if (this.running) return;
    const timer = new (timers().LoadTimer)(this.patches, launch, () => this.haveTasksBegun);
    this.running = { timer, undo: timer.start() };
  }

  tasksBegin(): void {
    this.haveTasksBegun = true;
  }

  /** `passed` is given if these are all the tasks that the command was to run. */
  take(passed?: readonly Task[]): Loading | undefined {
    const loading = this.running?.timer.take();
    if (!loading || !passed?.length) return loading;
    return { ...loading, modules: loading.modules.map((each) => this.withAdvice(each, passed)) };
  }

  stop(): void {
    this.running?.undo();
    this.running = undefined;
  }

  private withAdvice(module: LoadedModule, passed: readonly Task[]): LoadedModule {
    if (module.isLate || module.time < SLOW_MS) return module;
    try {
      const advice = this.setup.launch.host.adviseOnUnused(module.name, passed);
      return advice ? { ...module, advice } : module;
    } catch {
      // The build file may have become unreadable, and the build must still be finished.
      return module;
    }
  }
}
