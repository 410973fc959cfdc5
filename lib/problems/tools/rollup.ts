import { position, type Printed, type PrintedForm } from '../forms';

const HEADING = /^\[!\] (\(plugin [^)]{1,100}\) )?(?:\w{0,30}Error: )?(\S.*)/;
const PLACE = /^(\S.*?\.\w{1,15})(?: \((\d{1,9}):(\d{1,9})\))?$/;
const MOST_LINES = 10;

/** A heading, perhaps the address of a help page, and the file on a line of its own. */
export const printedByRollup: PrintedForm = (text) => {
  const [, plugin = '', message] = HEADING.exec(text) ?? [];
  if (!message) return undefined;
  let lines = 0;
  const waiting: Printed = {
    file: '',
    text: message,
    goesOn(next) {
      const [place = '', file, line, column] = PLACE.exec(next) ?? [];
      if (!file || file.includes('://')) return ++lines < MOST_LINES ? waiting : undefined;
      const words = plugin + message.replace(`${place}: `, '');
      return { file, line: position(line), column: position(column, 0), severity: 'error', text: words };
    },
  };
  return waiting;
};
