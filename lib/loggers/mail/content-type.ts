import type { Properties } from '../../events/properties';

export interface ContentType {
  /** In lower case, and without parameters. */
  readonly mimeType: string;
  readonly charset: string;
  /** All but the charset, as written: `format=flowed`. */
  readonly parameters: readonly string[];
}

const TYPE_KEY = 'MailLogger.mimeType';
const CHARSET_KEY = 'MailLogger.charset';
const CHARSET = /^[\w.:-]+$/;

/** A charset in the MIME type wins over the property of that name, as in Ant. */
export function readContentType(properties: Properties): ContentType {
  const invalid = (): Error => properties.invalid(TYPE_KEY, 'a type such as text/plain, or text/html; charset=UTF-8');
  const [mimeType = '', ...rest] = (properties.text(TYPE_KEY) ?? 'text/plain').split(';').map((part) => part.trim());
  if (!/^[\w.+-]+\/[\w.+-]+$/.test(mimeType)) throw invalid();

  let charset: string | undefined;
  const parameters: string[] = [];
  for (const parameter of rest.filter(Boolean)) {
    const [, name, value = ''] = /^([\w-]+) *= *([\w.:+-]+|"[ !#-[\]-~]*")$/.exec(parameter) ?? [];
    if (name === undefined) throw invalid();
    if (name.toLowerCase() === 'charset') charset = value.replaceAll('"', '');
    else parameters.push(`${name}=${value}`);
  }
  if (charset !== undefined && !CHARSET.test(charset)) throw invalid();
  charset ??= properties.text(CHARSET_KEY) ?? 'UTF-8';
  if (!CHARSET.test(charset)) throw properties.invalid(CHARSET_KEY, 'a name such as UTF-8');
  return { mimeType: mimeType.toLowerCase(), charset, parameters };
}
