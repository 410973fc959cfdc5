// A failed test is a title, an error and a stack. Its place is the first frame in the user's own code.
import type { Above, PrintedForm } from '../forms';
import { framePlace } from '../stack';

const NUMBERED = /^ +\d{1,9}\) (?=\S)/;
const ERROR_NAME = /^\w{0,40}Error(?: \[\w{1,60}\])?: /;

/** The lines above, from the nearest one that `isStart`. Nothing if there is none, or a frame has had its turn since. */
function linesFrom(above: Above, isStart: (line: string) => boolean): string[] | undefined {
  const lines: string[] = [];
  for (let distance = 1, line; (line = above.line(distance)) !== undefined; distance++) {
    if (framePlace(` ${line}`)) break;
    lines.push(line);
    if (isStart(line)) return lines.reverse();
  }
  return undefined;
}

export const printedByMocha: PrintedForm = (text, above) => {
  const place = framePlace(text);
  const report = place && linesFrom(above, (line) => NUMBERED.test(line));
  if (!place || !report) return undefined;
  const lines = report.map((line, index) => (index === 0 ? line.replace(NUMBERED, '') : line).trim());
  // The title has a line for each suite, and ends with a colon.
  const titleLength = lines.findIndex((line) => line === '' || line.endsWith(':')) + 1;
  const [error = '', next = ''] = lines.slice(titleLength).filter(Boolean);
  if (!lines[titleLength - 1] || !ERROR_NAME.test(error)) return undefined;
  // Node's assertions give the values below their heading, or else a diff.
  const values = error.endsWith(':') && !/^(?:\+ |at )/.test(next) ? ` ${next}` : '';
  const message = error.replace(/^(?:Assertion)?Error(?: \[\w+\])?: /, '') + values;
  return { ...place, severity: 'error', text: `${lines.slice(0, titleLength).join(' ')} ${message}` };
};

/** grunt-contrib-nodeunit's own form, which alone does not indent its frames. */
export const printedByNodeunit: PrintedForm = (text, above) => {
  const place = text.startsWith('at ') ? framePlace(` ${text}`) : undefined;
  const report = place && linesFrom(above, (line) => line === 'Actual:' || ERROR_NAME.test(line));
  if (!place || !report) return undefined;
  const [error = ''] = report;
  const before = above.line(report.length + 1) ?? '';
  const [, message] = /^Message: (.*)/.exec(before) ?? [];
  const test = message === undefined ? before : above.line(report.length + 2);
  const cause = error === 'Actual:' ? (message ?? 'the values differ') : [message, error.replace(/^Error: /, '')];
  return { ...place, severity: 'error', text: [test, cause].flat().filter(Boolean).join(': ') };
};
