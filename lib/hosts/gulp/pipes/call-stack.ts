// Reads from the stack which package makes a stream, and which line of the user's joins it to a pipe.
import { findSourceMap } from 'node:module';
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stackPlace } from '../../../problems/stack';
import { OWN_CODE } from '../../../system/own-code';
import { packageOf } from '../../../system/package-files';

export interface Place {
  readonly file: string;
  readonly line?: number;
}

const DEPTH = 40;
/** These make and join streams on their caller's behalf. */
const PLUMBING =
  /^(?:streamx|readable-stream|through2?|through2-.*|map-stream|event-stream|pump|pumpify|duplexify|duplexer\d?|stream-composer|stream-combiner2?|multipipe|end-of-stream|events-universal)$/;
/** These are plugins, and also join their caller's streams. */
const JOINERS = /^(?:gulp-plumber|merge-stream|merge2|ordered-read-streams|lazypipe)$/;
/** What lies beyond these on a stack is not the caller of the code above them. */
const RUNNERS = /^(?:async-done|undertaker|bach|now-and-later|gulp-cli)$/;
const PIPELINE = /^node:internal\/streams\/pipeline|[\\/](?:pump|streamx)[\\/]index\.js$/;

function callSites(): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Error.stackTraceLimit = DEPTH;
    Error.prepareStackTrace = (_error, sites) => sites;
    const holder: { stack?: NodeJS.CallSite[] } = {};
    Error.captureStackTrace(holder, callSites);
    return holder.stack ?? [];
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

const pathOf = (name: string): string => (name.startsWith('file:') ? fileURLToPath(name) : name);

/** A transpiler maps its lines in a `prepareStackTrace` of its own, or leaves that to Node. */
function placeOf(site: NodeJS.CallSite): Place {
  const name = site.getFileName() ?? '';
  const line = site.getLineNumber() ?? 1;
  const entry = findSourceMap(name)?.findEntry(line - 1, (site.getColumnNumber() ?? 1) - 1);
  if (entry && 'originalSource' in entry) return { file: pathOf(entry.originalSource), line: entry.originalLine + 1 };
  const printed: unknown = Error.prepareStackTrace?.(new Error(), [site]);
  const { file, line: mapped } = typeof printed === 'string' ? stackPlace(printed) : {};
  return file ? { file, line: mapped } : { file: pathOf(name), line };
}

const functionOf = (site: NodeJS.CallSite): string =>
  [site.getFileName(), site.getEnclosingLineNumber(), site.getEnclosingColumnNumber()].join(':');

/** The stack at one moment, innermost first. */
export class CallStack {
  /** The packages and their files between that moment and the user's code, without the plumbing. */
  readonly packages: string[] = [];
  readonly files: string[] = [];
  readonly isInPipeline: boolean;
  private readonly users: NodeJS.CallSite[] = [];

  constructor() {
    let isInPipeline = false;
    for (const site of callSites()) {
      const file = site.getFileName() ?? '';
      if (this.users.length === 0) isInPipeline ||= PIPELINE.test(file);
      if (file.startsWith(OWN_CODE) || !(isAbsolute(file) || file.startsWith('file:'))) continue;
      const name = packageOf(file)?.name;
      if (name === undefined) this.users.push(site);
      else if (RUNNERS.test(name)) break;
      else if (this.users.length === 0 && !PLUMBING.test(name)) {
        this.packages.push(name);
        this.files.push(file);
      }
    }
    this.isInPipeline = isInPipeline;
  }

  /** The package that calls `pipe` for purposes of its own. */
  get joiner(): string | undefined {
    return this.packages.find((name) => !JOINERS.test(name));
  }

  get isUsers(): boolean {
    return this.users.length > 0 && this.joiner === undefined;
  }

  /**
   * The user's line for a stream that was made at this moment and joined at `join`. `pipeline()` joins all its streams
   * on one line, and a helper makes all its streams on one. So the best line makes the stream in the joining function.
   */
  placeWith(join: CallStack): Place | undefined {
    const joining = join.isUsers ? join.users[0] : undefined;
    const site = joining
      ? (this.users.find((each) => functionOf(each) === functionOf(joining)) ?? joining)
      : (this.users[0] ?? join.users[0]);
    return site && placeOf(site);
  }

  /** The glob that is being compiled is one by which `src` finds files. anymatch compiles exclusions elsewhere. */
  static isCompilingForSrc(): boolean {
    const sites = callSites();
    const isIn = (name: string): boolean => sites.some((site) => packageOf(site.getFileName() ?? '')?.name === name);
    return isIn('vinyl-fs') && (!isIn('anymatch') || sites.some((site) => site.getFunctionName() === 'createPattern'));
  }
}
