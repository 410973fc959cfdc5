import type {
  BuildEvent,
  BuildListener,
  MessageEvent,
  Target,
  TargetEvent,
  Task,
  TaskEvent,
} from '../../events/events';
import type { LoggerContext } from '../context';
import { causesOf, describeFailures } from '../failures';
import { writeReport } from '../files/report-file';
import { Segment, Spool } from '../files/spool';
import { formatElapsed } from '../time';
import { attributes, cdata, escapeAttribute, XML_DECLARATION } from './escape';

interface Element {
  readonly tag: string;
  readonly indent: string;
  readonly start: number;
  readonly attributes: Record<string, string>;
  readonly children: (Element | Segment)[];
}

function* serialize({ tag, indent, attributes: values, children }: Element): Generator<string> {
  const opening = `${indent}<${tag}${attributes(values)}`;
  if (children.length === 0) return yield `${opening} />\n`;
  yield `${opening}>\n`;
  for (const child of children) yield* child instanceof Segment ? child.text() : serialize(child);
  yield `${indent}</${tag}>\n`;
}

const buildElement = (start: number): Element => ({ tag: 'build', indent: '', start, attributes: {}, children: [] });

/** Writes Ant's log.xml. Only the tree of targets and tasks is in memory; the messages are spooled. */
export class XmlLogger implements BuildListener {
  private readonly spool: Spool;
  private readonly elements = new Map<Target | Task | undefined, Element>();
  private root = buildElement(0);

  constructor(private readonly context: LoggerContext) {
    this.spool = new Spool(context.warn);
  }

  buildStarted({ time }: BuildEvent): void {
    this.root = buildElement(time);
  }

  targetStarted({ target, time }: TargetEvent): void {
    this.open(target, time, {});
  }

  targetFinished({ target, time }: TargetEvent): void {
    this.close(this.elementOf(target), time);
  }

  taskStarted({ project, task, time }: TaskEvent): void {
    this.open(task, time, {
      location: `${this.context.secrets.clean(project.buildFile)}${task.line === undefined ? '' : `:${task.line}`}: `,
    });
  }

  taskFinished({ task, time }: TaskEvent): void {
    this.close(this.elementOf(task), time);
  }

  messageLogged({ target, task, message, priority }: MessageEvent): void {
    const opening = `<message priority="${priority === 'verbose' ? 'debug' : priority}">`;
    this.append(this.elementOf(task ?? target), `${opening}${cdata(this.context.secrets.clean(message))}</message>`);
  }

  buildFinished({ failures, time }: BuildEvent): void {
    const { context, root } = this;
    if (failures) {
      const summaries = causesOf(failures).map(({ failure }) => failure.summary);
      root.attributes.error = context.secrets.clean(summaries.join('\n'));
      const trace = context.secrets.clean(describeFailures(failures, 'verbose'));
      this.append(root, `<stacktrace>${cdata(`${trace}\n`)}</stacktrace>`);
    }
    this.close(root, time);
    writeReport(context, context.destination ?? context.properties.file('XmlLogger.file', 'log.xml'), this.document());
    this.elements.clear();
    this.spool.clear();
  }

  private *document(): Generator<string> {
    yield XML_DECLARATION;
    const stylesheet = this.context.properties.exact('ant.XmlLogger.stylesheet.uri')?.trim() ?? 'log.xsl';
    if (stylesheet !== '') yield `<?xml-stylesheet type="text/xsl" href="${escapeAttribute(stylesheet)}"?>\n\n`;
    yield* serialize(this.root);
  }

  private elementOf(unit: Target | Task | undefined): Element {
    return this.elements.get(unit) ?? this.root;
  }

  private open(unit: Target | Task, start: number, values: Record<string, string>): void {
    const parent = this.elementOf(unit.parent);
    const named = { ...values, name: this.context.secrets.clean(unit.name) };
    const element: Element = { tag: unit.kind, indent: `${parent.indent}\t`, start, attributes: named, children: [] };
    parent.children.push(element);
    this.elements.set(unit, element);
  }

  private close(element: Element, time: number): void {
    element.attributes.time = formatElapsed(time - element.start);
  }

  private append({ indent, children }: Element, markup: string): void {
    let last = children[children.length - 1];
    if (!(last instanceof Segment)) children.push((last = this.spool.segment()));
    last.write(`${indent}\t${markup}\n`);
  }
}
