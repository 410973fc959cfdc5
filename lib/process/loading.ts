// Times `require` without being on its stack, where a frame of ours would show in every error that a module throws.
// Node calls two small functions before it runs a module, and sets the module's `loaded` afterwards.
import { Module } from 'node:module';
import { isAbsolute, relative } from 'node:path';
import type { LoadedModule, Loading } from '../events/events';
import { now, preciseNow } from '../system/clock';
import { OWN_CODE } from '../system/own-code';
import { packageOf } from '../system/package-files';
import { type Patches, type Undo, undoAll } from './patch';

const PART = 'the time that modules took to load';
const OURS = 'gulp-ant-loggers';
const SHORTEST_MS = 1;

function packageNameOf(file: string): string | undefined {
  return file.startsWith(OWN_CODE) ? OURS : packageOf(file)?.name;
}

/** A call of `require`. One that `import` makes, for a CommonJS module, has no parent. */
interface Request {
  readonly text: string;
  readonly parent?: NodeJS.Module;
  readonly since: number;
}

interface Load extends Request {
  readonly module: NodeJS.Module;
  /** Absent for a file of the project's. */
  readonly owner?: string;
  /** The time of the loads within it that are counted by themselves. */
  inner: number;
}

/** Node forgets a module that has thrown. Some modules take themselves out of the cache, but none out of its parent. */
const hasThrown = ({ module, parent }: Load): boolean =>
  parent ? !parent.children.includes(module) : require.cache[module.id] !== module;

/** The packages that the project's own files have loaded. */
function packagesSoFar(): string[] {
  const all = Object.values(require.cache).flatMap((module) => (module?.filename ? module : []));
  const required = all.flatMap((module) => (packageNameOf(module.filename) ? [] : (module.children ?? [])));
  // What is imported is nobody's child. If this package is among that, the build file is an ES module.
  const children = new Set(all.flatMap((module) => module.children ?? []));
  const imported = all.filter((module) => !children.has(module));
  const isImporting = imported.some(({ filename }) => filename === `${OWN_CODE}index.js`);
  return [...required, ...(isImporting ? imported.filter(({ loaded }) => loaded) : [])].flatMap(
    ({ filename }) => packageNameOf(filename ?? '') ?? [],
  );
}

/** What the timer needs to know of a build. */
export interface LoadingPlace {
  readonly baseDir: string;
  readonly buildFile: string;
  readonly host: { readonly name: string };
}

export class LoadTimer {
  private readonly open: Load[] = [];
  private request?: Request;
  /** For a module, the package on whose behalf it was loaded. */
  private readonly owners = new WeakMap<NodeJS.Module, string>();
  private readonly totals = new Map<string, LoadedModule>();
  private untimed: string[];

  constructor(
    private readonly patches: Patches,
    private readonly place: LoadingPlace,
    private readonly haveTasksBegun: () => boolean,
  ) {
    const isHosts = new RegExp(`^(?:${OURS}|${place.host.name}(?:\\d|-cli)?)$`, 'i');
    this.untimed = [...new Set(packagesSoFar())].filter((name) => !isHosts.test(name));
  }

  start(): Undo {
    return undoAll([
      this.patches.patch<[string, NodeJS.Module | null | undefined]>(Module, '_resolveLookupPaths', PART, (call) => {
        this.requested(call.args[0], call.args[1] ?? undefined);
        return call.run();
      }),
      this.patches.patch(Module, '_nodeModulePaths', PART, (call) => {
        const { request } = this;
        if (request) this.begin(request, request.parent?.children?.at(-1));
        return call.run();
      }),
    ]);
  }

  /** What has been loaded since this was last called. */
  take(): Loading | undefined {
    const modules = [...this.totals.values()]
      .filter(({ time }) => time >= SHORTEST_MS)
      .map((each) => ({ ...each, time: Math.round(each.time * 100) / 100 }))
      .sort((a, b) => b.time - a.time);
    const { untimed } = this;
    this.totals.clear();
    this.untimed = [];
    return modules.length + untimed.length > 0 ? { modules, untimed } : undefined;
  }

  private requested(text: string, parent: NodeJS.Module | undefined): void {
    const { open } = this;
    while (open.length > 0 && hasThrown(open.at(-1) as Load)) open.pop();
    const owner = open.at(-1)?.owner;
    this.request = owner === undefined ? { text, parent, since: preciseNow() } : undefined;
    if (owner !== undefined && parent) this.owners.set(parent, owner);
    if (this.request && !parent) this.begin(this.request, require.cache[text]);
  }

  private begin(request: Request, module: NodeJS.Module | undefined): void {
    const loaded = module && Object.getOwnPropertyDescriptor(module, 'loaded');
    if (!module || loaded?.value !== false || !loaded.configurable) return;
    this.request = undefined;
    const load = { ...request, module, owner: this.ownerOf(request, module), inner: 0 };
    const end = this.patches.guard(PART, () => this.end(load));
    Object.defineProperty(module, 'loaded', {
      get: () => false,
      set(value: unknown) {
        Reflect.defineProperty(module, 'loaded', { ...loaded, value });
        end();
      },
    });
    this.open.push(load);
  }

  /** A plugin asks for what it needs by name. Whatever loads plugins, as Grunt does, asks for them by their paths. */
  private ownerOf({ text, parent }: Request, module: NodeJS.Module): string | undefined {
    const asker = parent && (this.owners.get(parent) ?? packageNameOf(parent.filename ?? ''));
    return asker === undefined || isAbsolute(text) ? packageNameOf(module.id) : asker;
  }

  private end(load: Load): void {
    const { open, place } = this;
    const index = open.lastIndexOf(load);
    if (index < 0) return;
    open.length = index;
    const whole = preciseNow() - load.since;
    const outer = open.at(-1);
    if (outer) outer.inner += whole;
    if (load.module.id === place.buildFile) return;
    const name = load.owner ?? relative(place.baseDir, load.module.id).replaceAll('\\', '/');
    const isLate = this.haveTasksBegun();
    const key = `${isLate} ${name}`;
    const total = this.totals.get(key) ?? {
      name,
      start: now() - Math.round(whole),
      time: 0,
      ...(isLate && { isLate }),
    };
    this.totals.set(key, { ...total, time: total.time + whole - load.inner });
  }
}
