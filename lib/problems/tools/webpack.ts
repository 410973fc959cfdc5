import { relative } from 'node:path';
import { type ErrorForm, fieldsOf, firstLine, position, type PrintedForm, severityOf, textOf } from '../forms';

const HEADING = /^(ERROR|WARNING) in (\S.*?) (\d{1,9}):(\d{1,9})(?:-[\d:]{1,20})?$/;

export const printedByWebpack: PrintedForm = (text) => {
  const [, severity = '', file, line, column] = HEADING.exec(text) ?? [];
  if (!file) return undefined;
  const place = { file, line: position(line), column: position(column, 0), severity: severityOf(severity) };
  return { ...place, text: '', goesOn: (next) => ({ ...place, text: next.trim() }) };
};

/** One of a compilation's errors. Its message does not name the file. */
export const thrownByWebpack: ErrorForm = ({ module, loc }, message) => {
  const file = textOf(fieldsOf(module).resource)?.split('?', 1)[0];
  if (!file) return undefined;
  const { line, column } = fieldsOf(fieldsOf(loc).start);
  return {
    findings: [
      { file: relative('', file), line: position(line), column: position(column, 0), text: firstLine(message) },
    ],
    message,
  };
};
