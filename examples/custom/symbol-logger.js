const { DefaultLogger } = require('gulp-ant-loggers/api');

const SYMBOLS = { error: ' ✖', warn: ' ⚠' };

/** Marks errors and warnings. */
module.exports = class SymbolLogger extends DefaultLogger {
  printMessage(message, stream, priority) {
    super.printMessage(message + (SYMBOLS[priority] ?? ''), stream, priority);
  }
};
