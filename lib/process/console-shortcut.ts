// Skipping Node's console and its stream is what makes a line cheaper than without the capture. That is worth something
// only in a flood, and is done only where nobody can tell.
import { type Patches, type Undo, undoAll } from './patch';

/** So many lines go the long way before any takes the shortcut. */
const FLOOD = 100;
/** A debugger may attach at any time, and is looked for once in so many lines. */
const STRETCH = 500;

export class ConsoleShortcut {
  private linesInLongWay = 0;
  private linesInShortcut = 0;
  private isOpen = false;
  private undo?: Undo;

  constructor(
    private readonly patches: Patches,
    private readonly part: string,
  ) {}

  /** Gives what tells whether a call of a console's method may take the shortcut. */
  testFor(method: string, stream: NodeJS.WriteStream): () => boolean {
    const original = Reflect.get(console, method) as () => void;
    const plainWrite = (Object.getPrototypeOf(stream) as typeof stream).write;
    const isNodes = original.name === method && String(original).includes('[native code]');
    const isColourless = !stream.isTTY && process.env.FORCE_COLOR === undefined;
    if (!isNodes || !isColourless) return () => false;
    // Private to Node, but for years the way to redirect its console. Without the field there is no shortcut.
    const field = stream === process.stdout ? '_stdout' : '_stderr';
    const targets = console as unknown as Record<string, unknown>;
    return () =>
      this.isOpen &&
      (++this.linesInShortcut % STRETCH !== 0 || (this.isOpen = !isDebugged())) &&
      targets[field] === stream &&
      stream.write === plainWrite &&
      stream.writableLength === 0;
  }

  /** `written` is what the console made of a call, if that came to us. */
  wentTheLongWay(written: string | Buffer | undefined): void {
    if (++this.linesInLongWay < FLOOD || this.isOpen) return;
    // Inside a group, the console indents.
    if (written === undefined || String(written).startsWith(' ') || isDebugged()) return;
    this.undo ??= undoAll(
      ['group', 'groupCollapsed'].map((method) =>
        this.patches.patch(console, method, this.part, (call) => {
          const result = call.run();
          this.isOpen = false;
          return result;
        }),
      ),
    );
    this.isOpen = true;
  }

  close(): void {
    this.undo?.();
  }
}

function isDebugged(): boolean {
  return (
    process.features.inspector && (require('node:inspector') as typeof import('node:inspector')).url() !== undefined
  );
}
