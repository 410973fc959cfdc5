import type { Output } from './events';

let depth = 0;
let count = 0;
const waiting = new Set<BatchedOutput>();

/** Lets the lines that `action` logs share one write. They are all written before this returns. */
export function batch(action: () => void): void {
  if (depth++ === 0) count++;
  try {
    action();
  } finally {
    if (--depth === 0) flushBatch();
  }
}

/** A number that is the same throughout a batch, and 0 outside any. */
export function currentBatch(): number {
  return depth === 0 ? 0 : count;
}

/** Writes what is waiting now, for a process that ends in the middle of a batch. */
export function flushBatch(): void {
  for (const output of waiting) output.flush();
}

const MOST_WAITING = 64 * 1024;

/** Writes straight through, except during a batch. */
export class BatchedOutput implements Output {
  /** An output that may lead to the same place, and whose earlier text must therefore go first. */
  twin?: BatchedOutput;
  private text = '';

  constructor(private readonly send: (text: string) => void) {}

  write(text: string): void {
    if (depth === 0) return this.send(text);
    if (this.text === '') {
      this.twin?.flush();
      waiting.add(this);
    }
    this.text += text;
    // All in their order, so that a line is in the journal before it is on the console.
    if (this.text.length > MOST_WAITING) flushBatch();
  }

  flush(): void {
    const { text } = this;
    this.text = '';
    waiting.delete(this);
    if (text !== '') this.send(text);
  }
}
