import { type ErrorForm, fieldsOf, type Finding, position, type PrintedForm, severityOf, textOf } from '../forms';

const HEADING = /^\S \[(ERROR|WARNING)\] (.+?)(?: \[([a-z-]{1,60})\])?$/;
const PLACE = /^ {4}(\S.*?):(\d{1,9}):(\d{1,9}):$/;

/** A heading, an empty line, and the place. The places of its notes have no heading above them. */
export const printedByEsbuild: PrintedForm = (text, above) => {
  const [, file, line, column] = PLACE.exec(text) ?? [];
  if (!file) return undefined;
  const [, severity = '', message, rule] = HEADING.exec(above.line(2) ?? '') ?? [];
  if (!message) return undefined;
  return {
    file,
    line: position(line),
    column: position(column, 0),
    severity: severityOf(severity),
    text: message,
    rule,
  };
};

export const thrownByEsbuild: ErrorForm = ({ errors }) => {
  const findings = (Array.isArray(errors) ? errors : []).flatMap((each): Finding[] => {
    const { location, text, id } = fieldsOf(each);
    const { file, line, column } = fieldsOf(location);
    if (typeof file !== 'string' || typeof text !== 'string') return [];
    return [{ file, line: position(line), column: position(column, 0), text, rule: textOf(id) }];
  });
  return findings.length > 0 ? { findings } : undefined;
};
