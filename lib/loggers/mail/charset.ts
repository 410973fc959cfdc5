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

/** Returns nothing for a text that is to go as UTF-8, as it does if the charset is unknown or would lose a character. */
export function encode(text: string, charset: string): Buffer | undefined {
  if (/^utf-?8$/i.test(charset)) return undefined;
  let table: Map<string, number[]>;
  try {
    table = tableOf(charset);
  } catch {
    return undefined;
  }
  const bytes = Buffer.allocUnsafe(text.length * 2);
  let length = 0;
  for (const character of text) {
    const code = table.get(character);
    if (!code) return undefined;
    for (const byte of code) bytes[length++] = byte;
  }
  return bytes.subarray(0, length);
}
