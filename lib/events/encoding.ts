import { isUtf8 } from 'node:buffer';

/** The byte order, if the data starts with UTF-16's mark, or with an ASCII character in UTF-16. */
export function detectUtf16([first, second]: Buffer): 'le' | 'be' | undefined {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'be';
  return undefined;
}

// What Windows means by the bytes 80 to 9F, which are control codes in Latin-1 and so never meant as such.
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** UTF-8 where the bytes are valid as that, which Latin-1 text practically never is. A file may have been saved as both. */
export function decodeUnmarked(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString('utf8');
  return bytes.toString('latin1').replace(/[\x80-\xff]+/g, (run) => {
    const runBytes = Buffer.from(run, 'latin1');
    if (isUtf8(runBytes)) return runBytes.toString('utf8');
    return run.replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252.charAt(byte.charCodeAt(0) - 0x80));
  });
}

/** The text of a file, however it was saved. */
export function decodeText(bytes: Buffer): string {
  const utf16 = detectUtf16(bytes);
  const even = (): Buffer => Buffer.from(bytes.subarray(0, bytes.length & ~1));
  const text = utf16 ? (utf16 === 'be' ? even().swap16() : even()).toString('utf16le') : decodeUnmarked(bytes);
  return text.replace(/^\ufeff+/, '');
}
