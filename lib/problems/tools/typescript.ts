import { position, type PrintedForm, severityOf } from '../forms';

// `a.ts(2,14): error TS2322: …` from tsc and gulp-typescript, and `a.ts:2:14 - error TS2322: …` from tsc --pretty.
const DIAGNOSTIC = /^\s*(\S.*?)[(:](\d{1,9})[,:](\d{1,9})(?:\):| -) (error|warning) (TS\d{1,9}): (.+)/;

export const printedByTypeScript: PrintedForm = (text) => {
  const [, file, line, column, severity = '', rule, message = ''] = DIAGNOSTIC.exec(text) ?? [];
  if (!file) return undefined;
  return { file, line: position(line), column: position(column), severity: severityOf(severity), text: message, rule };
};
