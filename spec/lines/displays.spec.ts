import { Terminal as Emulator } from '@xterm/headless';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Terminal } from '../../lib/console/terminal';
import { TerminalLines } from '../../lib/lines/terminal-lines';
import { SEEDED } from '../support/random';
import { textOf } from '../support/terminal';

const size = { columns: 20, rows: 12 };

function render(bytes: string) {
  const emulator = new Emulator({ cols: size.columns, rows: size.rows, convertEol: true, allowProposedApi: true });
  emulator.write(bytes);
  return textOf(emulator);
}

/** One writer on a terminal, under a logger that labels its lines. An array is a line of another task. */
function show(writes: (string | string[])[]) {
  const terminal = new Terminal();
  const { stdout } = terminal;
  let bytes = '';
  Object.defineProperties(stdout, {
    isTerminal: { value: true },
    size: { value: size },
    send: { value: (text: string) => (bytes += text) },
  });
  const log = new Set<{ text: string }>();
  function line(text: string, _priority, kind) {
    const entry = { text };
    log.add(entry);
    if (kind !== 'on screen') stdout.write(`[t] ${text}\n`);
    return kind === 'tentative' ? () => log.delete(entry) : undefined;
  }
  const lines = new TerminalLines({ terminal, timers: { later: () => () => {} }, line }, []);
  for (const each of writes)
    if (Array.isArray(each)) stdout.write(`${each[0]}\n`);
    else lines.write(each, 'info', stdout);
  lines.end();
  return { bytes, log: [...log].map(({ text }) => text) };
}

const row = fc.string({ unit: fc.constantFrom('a', 'b', '\x1b[32mc\x1b[39m'), minLength: 1, maxLength: 50 });
const frames = fc.array(fc.array(row, { minLength: 1, maxLength: 3 }), { minLength: 2, maxLength: 5 });
const plain = (text: string) => text.replace(/\x1b\[\d+m/g, '');
const heightOf = (rows: string[]) => rows.reduce((sum, each) => sum + Math.ceil(plain(each).length / size.columns), 0);

/** As log-update draws: it erases the last frame, row by row, and writes the next. */
const redrawn = (all: string[][]) =>
  all.map((rows, index) => `${'\x1b[1A\x1b[2K'.repeat(heightOf(all[index - 1] ?? []))}${rows.join('\n')}\n`);

test('the screen and the log end with the last frame alone, though the first looked like plain lines', () =>
  fc.assert(
    fc.asyncProperty(frames, async (all) => {
      const { bytes, log } = show([['above'], ...redrawn(all)]);
      const last = all.at(-1).map(plain);
      expect([await render(bytes), log]).toEqual([['above', ...last].join('\n'), last]);
    }),
    SEEDED,
  ));

test("other tasks' lines go above a display, wherever its writes are cut", () =>
  fc.assert(
    fc.asyncProperty(frames, fc.array(fc.nat()), async (all, places) => {
      const text = redrawn(all).join('');
      const ends = [0, ...places.map((place) => place % text.length).sort((a, b) => a - b), text.length];
      const others = ends.slice(1).map((_, index) => `other ${index}`);
      const writes = others.flatMap((other, index) => [[other], text.slice(ends[index], ends[index + 1])]);
      const { bytes, log } = show(['\x1b[?25l', ...writes, '\x1b[?25h']);
      const last = all.at(-1).map(plain);
      expect([await render(bytes), log]).toEqual([[...others, ...last].join('\n'), last]);
    }),
    SEEDED,
  ));

test.each([
  ['a spinner of backspaces', ['wait |', '\b/', '\b-', '\bok\n'], ['wait ok']],
  ['a status at the start of its line', ['[  ] start', '\r[\x1b[32mOK\x1b[0m]\n'], ['[OK] start']],
  ['rows that are updated in place', ['\ra: 0\nb: 0\n', '\x1b[2A\x1b[2Ka: 1\r\x1b[2B'], ['a: 1', 'b: 0']],
  ['a saved place', ['got \x1b7', '1', '\x1b8', '2\n'], ['got 2']],
  ['wide characters', ['\r', '日本語'.repeat(4), '\x1b[1A\r中\n\n'], [`中本語${'日本語'.repeat(3)}`]],
])('%s looks as it would alone, and is logged as it last stood', async (_, writes, expected) => {
  const { bytes, log } = show(writes);
  expect([await render(bytes), log]).toEqual([await render(writes.join('')), expected]);
});

test('a place that was saved moves down with its display', async () => {
  const { bytes } = show(['\x1b7one', ['other'], '\x1b8two\n']);
  expect(await render(bytes)).toBe('other\ntwo');
});

test('each report of a watcher that clears the screen is logged, and nothing of a full-screen program', () => {
  expect(show(['\x1bcfirst\n', '\x1b[2J\x1b[Hsecond\n']).log).toEqual(['first', 'second']);
  const pager = '\x1b[?1049h\x1b[5;1Hpage\x1b[9A\x1b[?1049l';
  expect(show([pager])).toEqual({ bytes: expect.stringContaining(pager), log: [] });
});

test('a line in small pieces that is taller than the screen is one line', async () => {
  const { bytes, log } = show([...Array(1000).fill('0123456789'), '\n']);
  expect([await render(bytes), ...log]).toEqual(Array(2).fill('0123456789'.repeat(1000)));
});

test.each([
  ['a tab', 'ab\tc', 'ab      c'],
  ['a combining accent', 'cafe\u0301!', 'cafe\u0301!'],
  ['an erase up to the cursor', 'abcdef\x1b[4D\x1b[1K', '   def'],
  ['a long row with wrapping turned off', `\x1b[?7l${'a'.repeat(25)}z\x1b[?7h`, `${'a'.repeat(19)}z`],
])('a redrawn row with %s is logged as the terminal shows it', async (_, text, shown) => {
  const { bytes, log } = show(['\x1b[?25lwait', `\r\x1b[2K${text}`, '\n\x1b[?25h']);
  expect(log).toEqual([shown]);
  expect(await render(bytes)).toContain(shown);
});
