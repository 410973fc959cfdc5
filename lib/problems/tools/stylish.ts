import { type Finding, position, type Printed, type PrintedForm, severityOf } from '../forms';

// ESLint writes a word, and stylelint a symbol that depends on the terminal.
const ROW = /^\s+(\d{1,9}):(\d{1,9}) +(error|warning|[✖×⚠‼]) +(\S.*)/;
const TOTAL = /^\S \d+ problems? /;
const MOST_LINES = 50;

function splitRule(words: string): { text: string; rule?: string } {
  const gap = words.lastIndexOf('  ');
  const hasRule = gap !== -1 && !words.includes(' ', gap + 2);
  return hasRule ? { text: words.slice(0, gap).trimEnd(), rule: words.slice(gap + 2) } : { text: words };
}

/** In a terminal, stylelint wraps a message within its column. */
function wrapped(finding: Finding, indent: number): Printed {
  const goesOn = (line: string): Printed | undefined =>
    line.search(/\S/) === indent ? wrapped({ ...finding, text: `${finding.text} ${line.trim()}` }, indent) : undefined;
  return { ...finding, goesOn };
}

/** ESLint leaves the line breaks in a message, and puts the rule after its last line. A parser's error has no rule. */
function awaitingRule(finding: Finding): Printed {
  const lines = [finding.text];
  const waiting: Printed = {
    ...finding,
    goesOn(line) {
      if (ROW.test(line) || TOTAL.test(line) || lines.length === MOST_LINES) return undefined;
      const { text, rule } = splitRule(line.trim());
      lines.push(text);
      // What follows an empty line is a code frame or advice.
      const [paragraph = ''] = lines.join('\n').split('\n\n');
      return rule && /^[\w@][\w@/-]*[a-z]$/.test(rule)
        ? { ...finding, text: paragraph.replaceAll('\n', ' '), rule }
        : waiting;
    },
  };
  return waiting;
}

/** A file's name on a line of its own, and below it a row for each problem: ESLint's stylish form, and stylelint's. */
export const printedByLinter: PrintedForm = (text, above) => {
  const [row = '', line, column, severity = '', rest] = ROW.exec(text.trimEnd()) ?? [];
  const file = rest && (above.findingAt(1)?.file ?? above.line(1)?.trim());
  if (!rest || !file) return undefined;
  const finding = {
    file,
    line: position(line),
    column: position(column),
    severity: severityOf(severity),
    ...splitRule(rest),
  };
  if (severity.length === 1) return wrapped(finding, row.length - rest.length);
  return finding.rule ? finding : awaitingRule(finding);
};
