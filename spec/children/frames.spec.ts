import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FrameReader, framesOf, rejoined } from '../../lib/children/frames';

const framed = (sender: string, message: string) =>
  [...framesOf('token', sender, `${JSON.stringify({ message })}\n`)].map((frame) => Buffer.from(frame));

function read(chunks: Buffer[]) {
  const [plain, messages] = [[], []];
  const reader = new FrameReader('token', {
    plain: (data) => plain.push(data),
    record: (_, { message }) => messages.push(message),
  });
  for (const chunk of chunks) reader.write(chunk);
  reader.end();
  return { plain: Buffer.concat(plain).toString('latin1'), messages };
}

test("other output and a sub-build's lines come out as they went in, however the reads are cut", () => {
  const bytes = fc.string({ unit: fc.constantFrom('\x1e', '\x1f', 't', 'o', '\n', '\xff', '{') });
  const line = fc.tuple(fc.string({ unit: 'grapheme' }), fc.nat(900)).map(([text, times]) => text.repeat(times));
  fc.assert(
    fc.property(fc.array(fc.tuple(bytes, line)), bytes, fc.integer({ min: 1, max: 5000 }), (pairs, last, size) => {
      const pieces = pairs.flatMap(([plain, message]) => [Buffer.from(plain, 'latin1'), ...framed('1', message)]);
      const all = Buffer.concat([...pieces, Buffer.from(last, 'latin1')]);
      const chunks = Array.from({ length: all.length / size + 1 }, (_, at) => all.subarray(at * size, (at + 1) * size));
      expect(read(chunks)).toEqual({
        plain: pairs.map(([plain]) => plain).join('') + last,
        messages: pairs.map(([, message]) => message),
      });
    }),
  );
});

test('no part of a frame is printed when its writer or its first reader is killed in the middle of it', () => {
  const [cut] = framed('1', 'lost');
  const whole = framed('2', 'kept');
  expect(read([cut.subarray(0, 15), Buffer.from('\nKilled\n'), ...whole])).toEqual({
    plain: 'Killed\n',
    messages: ['kept'],
  });
  expect(read([rejoined('token', Buffer.concat([cut.subarray(3), ...whole]))])).toEqual({
    plain: '',
    messages: ['kept'],
  });
});
