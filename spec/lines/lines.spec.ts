import fc from 'fast-check';
import { expect, test } from 'vitest';
import { OutputDecoder } from '../../lib/lines/decoder';
import { LineSplitter } from '../../lib/lines/splitter';
import { SEEDED } from '../support/random';

function split(writes: (string | Buffer)[], longest?: number) {
  const lines = [];
  const splitter = new LineSplitter((line) => lines.push(line), longest);
  const decoder = new OutputDecoder();
  for (const data of writes) splitter.write(typeof data === 'string' ? data : decoder.write(data), 'info');
  splitter.flush();
  return lines;
}

function cut(text: string, places: number[]) {
  const bytes = Buffer.from(text);
  const ends = [0, ...places.map((place) => place % (bytes.length + 1)).sort((a, b) => a - b), bytes.length];
  return ends.slice(1).map((end, index) => bytes.subarray(ends[index], end));
}

const line = fc.string({ unit: fc.constantFrom('a', ' ', 'é', '日', '😀', '\t') });

test('lines come back whole, wherever the bytes are cut and whichever line end they have', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(line, fc.constantFrom('\n', '\r\n'))), fc.array(fc.nat()), (lines, places) => {
      expect(split(cut(lines.flat().join(''), places))).toEqual(lines.map(([text]) => text));
    }),
    SEEDED,
  );
});

test('a long line is split between characters, and nothing is dropped', () => {
  fc.assert(
    fc.property(line, fc.array(fc.nat()), (text, places) => {
      const parts = split(cut(`${text}\n`, places), 4);
      expect(parts.join('\n').split('…\n…').join('')).toBe(text);
      expect(parts.filter((part) => part.length > 5 || !part.isWellFormed())).toEqual([]);
    }),
    SEEDED,
  );
});

test.each([
  [['10%\r', '50%\r', '100%\n'], ['100%']],
  [
    ['\r10%', '\r100%', '\r\n', 'next\n'],
    ['100%', 'next'],
  ],
  [['- wait', '\x1b[2K\x1b[1G', '\\ wait', '\x1b[2K\x1b[1G', 'done\n'], ['done']],
  [['stopped at 70%\r'], ['stopped at 70%']],
  [['section_start:1:a\r\x1b[0KTitle\r\n'], ['section_start:1:a\r\x1b[0KTitle']],
])('a line that redraws itself is logged as it last stood: %j', (writes, expected) =>
  expect(split(writes)).toEqual(expected),
);

test.each(['utf16le', 'utf16be'])(
  '%s comes back whole, with or without its mark, wherever it is cut later on',
  (order) => {
    fc.assert(
      fc.property(fc.array(line), fc.boolean(), fc.array(fc.nat()), (rest, isMarked, places) => {
        const lines = ['first', ...rest];
        const bytes = Buffer.from(`${isMarked ? '\ufeff' : ''}${lines.join('\r\n')}\r\n`, 'utf16le');
        if (order === 'utf16be') bytes.swap16();
        const ends = [
          0,
          ...places.map((place) => 4 + 2 * (place % (bytes.length / 2 - 1))).sort((a, b) => a - b),
          bytes.length,
        ];
        expect(split(ends.slice(1).map((end, index) => bytes.subarray(ends[index], end)))).toEqual(lines);
      }),
      SEEDED,
    );
  },
);

test('one writer may change its encoding from line to line', () => {
  const parts = [
    Buffer.from('wide\r\n', 'utf16le'),
    Buffer.from('narrow\n'),
    Buffer.from('caf\xe9\n', 'latin1'),
    Buffer.from('a\0names\0 é\n'),
  ];
  const expected = ['wide', 'narrow', 'café', 'a\0names\0 é'];
  expect([split(parts), split([Buffer.concat(parts)])]).toEqual([expected, expected]);
});

test('a bar that is redrawn without end is one line, its last frame', () => {
  const frames = Array.from({ length: 50_000 }, (_, index) => `\rfile ${index} of 50000`);
  expect(split([...frames, '\n'])).toEqual(['file 49999 of 50000']);
});
