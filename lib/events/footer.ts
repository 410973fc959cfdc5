/** Gives the rows for a time, at most `height` of them. Each may have colours, and is cut to the terminal's width. */
export type FooterRows = (time: number, height: number) => readonly string[];

/** Rows that stand below the last line on a terminal, and are drawn anew each second. */
export interface Footer {
  show(rows: FooterRows): void;
  remove(): void;
}
