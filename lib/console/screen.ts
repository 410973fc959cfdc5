/** Rows that stand below the last finished line, and that new lines go above. Both methods give control codes. */
interface Movable {
  /** Leaves the cursor where the rows began. */
  erase(): string;
  paint(): string;
}

/** What stands last on the terminal. */
export class Screen {
  /** A prompt or a progress display. */
  display?: Movable & { readonly on?: { draw(codes: string): void; send(codes: string): void } };
  footer?: Movable & { readonly needsErasing: boolean; update(): void };
  isInMidLine = false;
  /** How many children are running, and how many of them have the real terminal as their output. */
  children = 0;
  uncapturedChildren = 0;
  /** The loggers' last write, and how many they have made. */
  lastText = '';
  writes = 0;

  eraseFooter(): string {
    return this.footer?.erase() ?? '';
  }

  paintFooter(): string {
    return this.display || this.isInMidLine || this.uncapturedChildren > 0 ? '' : (this.footer?.paint() ?? '');
  }

  noteWrite(text: string): void {
    this.lastText = text;
    this.writes++;
  }
}
