// The tools whose errors have their place in fields. A PluginError copies those of the error that it wraps.
import { relative } from 'node:path';
import { type ErrorForm, type Fields, fieldsOf, firstLine, position, textOf } from '../forms';

interface Place {
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
  readonly rule?: string;
  /** The message, where the tool's own needs more than its place taken out. */
  readonly message?: string;
  readonly frame?: string;
}

type Row = (error: Fields, message: string) => Place | false;

const fromHere = (file: string | undefined): string | undefined => file && relative('', file);

const rollup: Row = ({ loc, id, code, frame, watchFiles, name }) => {
  const { file, line, column } = fieldsOf(loc);
  return (
    (name === 'RollupError' || watchFiles !== undefined || (id !== undefined && frame !== undefined)) && {
      file: fromHere(textOf(file, id)),
      line: position(line),
      column: position(column, 0),
      rule: textOf(code),
      frame: textOf(frame),
    }
  );
};

const babel: Row = ({ code, loc, fileName, reasonCode }, message) =>
  /^BABEL_/.test(textOf(code) ?? '') && {
    file: textOf(fileName, /^(.+?\.\w{1,9}): /.exec(message)?.[1]),
    line: position(fieldsOf(loc).line),
    column: position(fieldsOf(loc).column, 0),
    rule: textOf(reasonCode),
  };

const less: Row = ({ extract, filename, line, column }, message) => {
  if (!Array.isArray(extract)) return false;
  // The extract is the line before the mistake, its own, and the one after.
  const source = textOf(extract[1]);
  const [row, offset] = [position(line), position(column, 0)];
  const margin = `${row} | `;
  return {
    file: textOf(filename),
    line: row,
    column: offset,
    message: message.replace(` in file ${String(filename)} line no. ${row}`, ''),
    frame:
      source && offset
        ? `${margin}${source}\n${`${margin.replace(/\d/g, ' ')}${source.slice(0, offset - 1).replace(/[^\t]/g, ' ')}`}^`
        : undefined,
  };
};

/** Its message has the place, the code frame, and last of all the words. */
const pug: Row = ({ code, msg, filename, line, column }, message) =>
  /^PUG:/.test(textOf(code) ?? '') &&
  typeof msg === 'string' &&
  message.endsWith(`\n\n${msg}`) && {
    file: textOf(filename),
    line: position(line),
    column: position(column),
    rule: textOf(code),
    message: msg + message.slice(message.indexOf('\n'), -msg.length - 2),
  };

/** Only its text for people names the file. */
const browserify: Row = ({ annotated, line, column }) => {
  const [, file, frame, message] = /^\n(.+):\d+\n(.*\r?\n *\^)\n(.+)$/.exec(textOf(annotated) ?? '') ?? [];
  return { file: fromHere(file), line: position(line), column: position(column), frame, message };
};

/** UglifyJS too, whose error gulp-uglify keeps as the cause of its own. */
const terser: Row = (error) => {
  const { filename, line, col } = 'col' in error ? error : fieldsOf(error.cause);
  return (
    col !== undefined && {
      file: textOf(error.fileName, filename) ?? '0',
      line: position(line),
      column: position(col, 0),
    }
  );
};

/** PluginError's own fields, and those of PostCSS, of older Sass and of many more. */
const any: Row = ({ fileName, filename, file, lineNumber, line, loc, cause, columnNumber, column }) => ({
  file: textOf(fileName, filename, file),
  line: [lineNumber, line, fieldsOf(loc).line, fieldsOf(cause).line].map((each) => position(each)).find(Boolean),
  column: position(columnNumber) ?? position(column),
});

const AFTER_PATH = /^(?:(?::\d+){1,2}:?|(?: \(\d+:\d+\))?:|(?=\n))[ \n]?/;

/** Takes out the path and position with which many tools begin, or which follow the name of a plugin of theirs. */
function withoutPlace(message: string, file: string): string {
  const start = /^(?:\[plugin [^\]\n]+\]|[\w@/-]+:) /.exec(message)?.[0] ?? '';
  for (const path of [file, relative('', file), relative('', file).replaceAll('\\', '/')]) {
    for (const before of ['', start]) {
      const after = path && message.startsWith(path, before.length) ? message.slice(before.length + path.length) : '';
      const [place] = AFTER_PATH.exec(after) ?? [];
      if (place) return before + after.slice(place.length);
    }
  }
  return message;
}

export const thrownWithFields: ErrorForm = (error, original) => {
  for (const row of [rollup, babel, less, pug, browserify, terser, any]) {
    const { file, line, column, rule, frame, message: reworded } = row(error, original) || {};
    if (!file) continue;
    const message = reworded ?? withoutPlace(original, file);
    const findings = [{ file, line, column: line && column, rule, text: firstLine(message) }];
    // A sentence that names the file needs no place before it, unless that adds the line.
    if (!line && message.includes(file)) return { findings };
    return { findings, message: frame && !message.includes(frame) ? `${message}\n${frame}` : message };
  }
  return undefined;
};
