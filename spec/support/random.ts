import fc from 'fast-check';

export const SEEDED = { seed: 20_260_101, numRuns: 300 };

const AWKWARD = [
  ']]>',
  ']]',
  '&amp;',
  '<',
  '>',
  '"',
  "'",
  '\r',
  '\n',
  '\t',
  '\0',
  '\x1b',
  '\ud83d',
  '\uffff',
  '😀',
  'é',
  '日本',
];
const SYNTAX = ['%', '%0A', '%25', '%AZP25', ':', '::', ',', ';', '|', '|n', '[', ']', '\u2028', '`', '\\', ' ', 'a'];

/** Text that is dense in what XML and the CI services give a meaning to. */
export const awkwardText = fc.string({
  unit: fc.oneof(fc.constantFrom(...AWKWARD, ...SYNTAX), fc.string({ unit: 'binary', maxLength: 1 })),
});
