/** Node decodes most charsets and encodes few, so the encoder is the decoder's table read backwards. */
function tableOf(charset: string): Map<string, number[]> {
  const decoder = new TextDecoder(charset);
  const table = new Map<string, number[]>();
  const add = (...bytes: number[]): boolean => {
    const character = decoder.decode(Uint8Array.from(bytes));
    const isOne = character.length === 1 && character !== '\ufffd';
    if (isOne && !table.has(character)) table.set(character, bytes);
    return isOne;
  };
  // The decoder reads both of these as windows-1252, which has more characters.
  const isAscii = /ascii/i.test(charset);
  const isLatin1 = decoder.encoding === 'windows-1252' && !charset.includes('1252');
  for (let first = 0; first < (isAscii ? 0x80 : 0x100); first++) {
    if ((isLatin1 && first >= 0x80 && first < 0xa0) || add(first) || first < 0x80) continue;
    for (let second = 0x40; second < 0x100; second++) add(first, second);
  }
  return table;
}

/** The text in the charset asked for; or in UTF-8, if that charset is unknown or would lose a character. */
export function encode(text: string, charset: string): { bytes: Buffer; charset: string } {
  const inUtf8 = { bytes: Buffer.from(text), charset: 'UTF-8' };
  if (/^utf-?8$/i.test(charset)) return inUtf8;
  let table: Map<string, number[]>;
  try {
    table = tableOf(charset);
  } catch {
    return inUtf8;
  }
  const bytes = Buffer.allocUnsafe(text.length * 2);
  let length = 0;
  for (const character of text) {
    const code = table.get(character);
    if (!code) return inUtf8;
    for (const byte of code) bytes[length++] = byte;
  }
  return { bytes: bytes.subarray(0, length), charset };
}
