import { ChildProcess } from 'node:child_process';
import { basename, resolve } from 'node:path';
import { internalBinding } from '../process/internals/bindings';
import { unmocked } from '../process/mocks';
import { type AnyFunction, patch, type Undo, undoAll } from '../process/patch';

type Ended = (status: number | null) => void;

/** What Node has made of the arguments of any of its functions that start a child. */
export interface Start {
  readonly args?: readonly string[];
  readonly cwd?: string;
  readonly stdio?: unknown;
}

const LONGEST_COMMAND = 300;

/** A long command ends after a whole word: half of a secret would not be masked. */
function commandOf([program = '', ...words]: readonly string[]): string {
  const isShell = /^(?:(?:ba|da|z)?sh|cmd(?:\.exe)?)$/i.test(basename(program)) && /^[-/]c$/.test(words.at(-2) ?? '');
  if (isShell) return words.at(-1) ?? '';
  let command = program === process.execPath ? 'node' : program;
  for (const word of words) {
    if (command.length > LONGEST_COMMAND) return `${command} …`;
    command += /^[^\s"']+$/.test(word) ? ` ${word}` : ` "${word}"`;
  }
  return command;
}

/** Tells of each child's start and exit status, and changes nothing about it. */
export function onChildStart(started: (start: Start) => Ended | undefined): Undo {
  // The capture of a child's output may start helpers of its own.
  let isStarting = false;

  const following =
    (finish: (ended: Ended, child: ChildProcess, result: unknown) => void) =>
    (original: AnyFunction): AnyFunction =>
      function (this: ChildProcess, ...args: [Start?]) {
        if (isStarting) return original.apply(this, args);
        const ended = started(args[0] ?? {});
        isStarting = true;
        try {
          const result: unknown = original.apply(this, args);
          if (ended) finish(ended, this, result);
          return result;
        } catch (error) {
          ended?.(null);
          throw error;
        } finally {
          isStarting = false;
        }
      };

  const binding = internalBinding('spawn_sync');
  return undoAll([
    patch(
      ChildProcess.prototype,
      'spawn',
      following((ended, child) =>
        child.pid === undefined ? ended(null) : void child.prependOnceListener('exit', ended),
      ),
    ),
    ...(binding
      ? [
          patch(
            binding,
            'spawn',
            following((ended, _, result) => ended((result as { status: number | null }).status)),
          ),
        ]
      : []),
  ]);
}

/** Tells of each child's command and folder. */
export function followChildren(started: (command: () => string, folder: string) => Ended | undefined): Undo {
  return onChildStart(({ args = [], cwd }) => {
    try {
      return unmocked(() => started(() => commandOf(args), resolve(cwd ?? '')));
    } catch {
      // A deleted or malformed folder is for Node to report.
      return undefined;
    }
  });
}
