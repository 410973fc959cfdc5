import { position, type PrintedForm } from '../forms';

const CARET = /^( {9,})\^ (?:\[([EWI]\d{3})\] )?(\S.*)/;
const SOURCE = /^ *(\d{1,7}) \|/;
const MARGIN = 9;

/** grunt-contrib-jshint's own form: a file's name, and for each problem a line of its source with a caret below. */
export const printedByJsHint: PrintedForm = (text, above) => {
  const [, indent = '', rule, reason] = CARET.exec(text.trimEnd()) ?? [];
  const line = position(SOURCE.exec(above.line(1) ?? '')?.[1]);
  if (!reason || !line) return undefined;
  const file = above.findingAt(2)?.file ?? above.line(2)?.trim();
  return file ? { file, line, column: indent.length - MARGIN + 1, text: reason, rule } : undefined;
};
