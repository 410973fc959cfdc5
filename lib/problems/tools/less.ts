import { position, type PrintedForm } from '../forms';

const MISTAKE = /^\s*(\S.*?\.(?:le|c)ss): \[L(\d{1,9}):C(\d{1,9})\] (\S.*)/;

/** grunt-contrib-less's own form: `src/a.less: [L2:C9] message` */
export const printedByLess: PrintedForm = (text) => {
  const [, file, line, column, message = ''] = MISTAKE.exec(text) ?? [];
  if (!file) return undefined;
  return { file, line: position(line), column: position(column, 0), severity: 'error', text: message };
};
