import { position, type PrintedForm, severityOf } from '../forms';

// ESLint writes a word, and stylelint a symbol that depends on the terminal.
const ROW = /^\s+(\d{1,9}):(\d{1,9}) +(error|warning|[✖×⚠‼]) +(\S.*)/;

/** A file's name on a line of its own, and below it a row for each problem: ESLint's stylish form, and stylelint's. */
export const printedByLinter: PrintedForm = (text, above) => {
  const [, line, column, severity = '', rest] = ROW.exec(text.trimEnd()) ?? [];
  const file = above.findingAt(1)?.file ?? above.line(1)?.trim();
  if (!rest || !file) return undefined;
  const gap = rest.lastIndexOf('  ');
  const rule = gap !== -1 && !rest.includes(' ', gap + 2) ? rest.slice(gap + 2) : undefined;
  return {
    file,
    line: position(line),
    column: position(column),
    severity: severityOf(severity),
    text: rule ? rest.slice(0, gap).trimEnd() : rest,
    rule,
  };
};
