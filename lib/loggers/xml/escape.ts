// With the u flag, the surrogate range matches only a half that has no partner.
const FORBIDDEN = /[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]/gu;
const NOT_PLAIN = /[\0-\x1f&<>"\ud800-\udfff\ufffe\uffff]/;
const NEEDS_CARE = /[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|\]\]>/;

const reference = (character: string): string =>
  ({ '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' })[character] ?? `&#${character.charCodeAt(0)};`;

export function withoutForbidden(text: string): string {
  return text.replace(FORBIDDEN, '');
}

/** For text between tags, in XML and in HTML. */
export function escapeText(text: string): string {
  return NOT_PLAIN.test(text) ? withoutForbidden(text).replace(/[&<>\r]/g, reference) : text;
}

export function unescapeText(text: string): string {
  return text.replace(/&(?:amp|lt|gt|#13);/g, (name) => ({ '&amp;': '&', '&lt;': '<', '&gt;': '>' })[name] ?? '\r');
}

/** For a value in double quotes, in XML and in HTML. A parser would turn a bare tab or line end into a space. */
export function escapeAttribute(text: string): string {
  return NOT_PLAIN.test(text) ? withoutForbidden(text).replace(/[&<>"\t\n\r]/g, reference) : text;
}

/** CDATA can hold neither its own end nor a carriage return, so the section is interrupted for those. */
export function inCdata(text: string): string {
  return NEEDS_CARE.test(text)
    ? withoutForbidden(text).replaceAll(']]>', ']]]]><![CDATA[>').replaceAll('\r', ']]>&#13;<![CDATA[')
    : text;
}

export function fromCdata(text: string): string {
  return text.replace(/\]\]>(&#13;)?<!\[CDATA\[/g, (_, carriageReturn) => (carriageReturn ? '\r' : ''));
}

export function cdata(text: string): string {
  return `<![CDATA[${inCdata(text)}]]>`;
}
