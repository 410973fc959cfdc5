// Private to Node: the last step of `process.exit`.

/** Ends the process with no further handler and no print of an uncaught error. Returns if Node has no such step. */
export function reallyExit(status: number): void {
  (process as unknown as { reallyExit?(status: number): void }).reallyExit?.(status);
}
