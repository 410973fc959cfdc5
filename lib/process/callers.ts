import { OWN_CODE } from '../system/own-code';

export interface Caller {
  readonly file: string;
  readonly name: string;
}

/** The nearest callers on the stack, without Node's frames and ours. */
export function callers(): Caller[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Error.stackTraceLimit = 14;
    Error.prepareStackTrace = (_error, sites) => sites;
    const holder: { stack?: NodeJS.CallSite[] } = {};
    Error.captureStackTrace(holder);
    return (holder.stack ?? [])
      .map((site) => ({ file: site.getFileName() ?? '', name: site.getFunctionName() ?? '' }))
      .filter(({ file }) => file !== '' && !file.startsWith('node:') && !file.startsWith(OWN_CODE));
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}
