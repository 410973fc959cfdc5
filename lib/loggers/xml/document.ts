// Loaded with the logger and not at the build's end, when a task may have pruned node_modules.
import { createCB } from 'xmlbuilder2';
import { Segment } from '../files/spool';
import { escapeAttribute, withoutForbidden } from './escape';

export interface Element {
  readonly tag: string;
  readonly attributes?: Readonly<Record<string, string | number | undefined>>;
  /** What stands right between the tags, in place of children. A segment is escaped already. */
  readonly text?: string | Segment;
  /** A segment holds whole lines of finished markup. */
  readonly children?: readonly (Element | Segment)[];
}

export interface Format {
  readonly indent: string;
  readonly spaceBeforeSlash?: boolean;
  /** The address of an XSLT stylesheet. */
  readonly stylesheet?: string;
}

/** xmlbuilder2 lets control characters through, and leaves whatever looks like an entity as it is. */
const literal = (text: string): string => withoutForbidden(text).replaceAll('&', '&amp;');

/** A document's markup, with each segment left unread in its place. */
export function* serialize(root: Element, format: Format): Generator<string | Segment> {
  const { indent, spaceBeforeSlash = false, stylesheet } = format;
  let markup = '';
  const builder = createCB({ spaceBeforeSlash, data: (chunk: string) => void (markup += chunk) });
  const written = (): string => {
    const text = markup;
    markup = '';
    return text;
  };

  builder.dec({ version: '1.0', encoding: 'UTF-8' });
  yield `${written()}\n`;
  if (stylesheet) {
    builder.ins('xml-stylesheet', `type="text/xsl" href="${escapeAttribute(stylesheet)}"`);
    yield `${written()}\n\n`;
  }

  // No recursion: a task that runs itself again can nest without limit.
  const open: Iterator<Element | Segment, undefined>[] = [[root].values()];
  for (let siblings; (siblings = open.at(-1));) {
    const { value: node } = siblings.next();
    const margin = indent.repeat(open.length - 1);
    if (node instanceof Segment) {
      yield node;
    } else if (node) {
      const { tag, attributes = {}, text, children = [] } = node;
      builder.ele(tag);
      for (const [name, value] of Object.entries(attributes)) {
        if (value !== undefined) builder.att(name, literal(String(value)));
      }
      // Even an empty text makes the builder finish the start tag.
      if (text !== undefined || children.length > 0) builder.txt(typeof text === 'string' ? literal(text) : '');
      yield margin + written();
      if (text instanceof Segment) yield text;
      if (children.length > 0) open.push(children.values());
      else builder.up();
      yield `${written()}\n`;
    } else {
      open.pop();
      if (open.length === 0) return;
      builder.up();
      yield `${margin.slice(indent.length)}${written()}\n`;
    }
  }
}
