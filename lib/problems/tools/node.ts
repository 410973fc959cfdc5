import { position, type PrintedForm } from '../forms';
import { isFrame } from '../stack';

/** Above a syntax error's stack, Node prints `file:line`, that line, a caret, an empty line and the message. */
export const printedByNode: PrintedForm = (text, above) => {
  const message = above.line(1)?.trim();
  if (!isFrame(text) || !message?.startsWith('SyntaxError: ')) return undefined;
  const [, file, line] = /^\s*(\S.*):(\d{1,9})$/.exec(above.line(5) ?? '') ?? [];
  return file && !file.includes('node_modules') ? { file, line: position(line), text: message } : undefined;
};
