// gulp exits at once on a failure, and waiting on the event loop would let other tasks go on. So a child process sends a
// mail or a trace, and the build's process blocks until it has ended.
import { codeOf } from '../events/errors';
import { runProgram } from '../system/programs';

export interface SenderResult {
  readonly status: number | null;
  readonly stdout: string;
  readonly hasTimedOut: boolean;
  /** Why it ended, for when it has not said so itself. */
  readonly cause: string;
}

/** Runs Node with `args`. The input goes to its standard input as JSON, so that no password is on a command line. */
export function runSender(
  args: readonly string[],
  input: object,
  timeout: number,
  env: NodeJS.ProcessEnv = process.env,
): SenderResult {
  const options = { input: JSON.stringify(input), env, timeout, killSignal: 'SIGKILL' } as const;
  const { error, status, signal, stdout, stderr } = runProgram(process.execPath, args, options);
  // The build has removed a module that NODE_OPTIONS preloads, so the sender has not even started.
  if (status === 1 && !stdout && env.NODE_OPTIONS && /MODULE_NOT_FOUND|uv_cwd/.test(stderr))
    return runSender(args, input, timeout, { ...env, NODE_OPTIONS: '' });
  const crash = /^\w*Error\b.*/m.exec(stderr ?? '')?.[0] ?? stderr?.trim();
  return {
    status,
    stdout: stdout ?? '',
    hasTimedOut: codeOf(error) === 'ETIMEDOUT',
    cause: crash || error?.message || `the sending process was ended by ${signal}.`,
  };
}
