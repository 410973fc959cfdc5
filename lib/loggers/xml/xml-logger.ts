import type {
  BuildEvent,
  BuildListener,
  MessageEvent,
  Output,
  Target,
  TargetEvent,
  Task,
  TaskEvent,
} from '../../events/events';
import type { Priority } from '../../events/priority';
import type { LoggerContext } from '../context';
import { causesOf, describeFailures } from '../failures';
import { unlessShared, writeReport } from '../files/report-file';
import { Segment, Spool } from '../files/spool';
import { formatElapsed } from '../time';
import { type Element, serialize } from './document';
import { cdata, inCdata } from './escape';
import type { Needs } from '../needs';

export const needs: Needs = { writes: 'document', usesPriorities: true };

/** The element of the build, a target or a task. */
interface Unit extends Element {
  readonly depth: number;
  readonly start: number;
  readonly attributes: Record<string, string>;
  readonly children: (Unit | Segment)[];
  readonly openings: Partial<Record<Priority, string>>;
}

const INDENT = '\t';

const buildElement = (start: number): Unit => ({
  tag: 'build',
  depth: 0,
  start,
  attributes: {},
  children: [],
  openings: {},
});

/** Writes Ant's log.xml. Only the tree of targets and tasks is in memory; the messages are spooled. */
export class XmlLogger implements BuildListener {
  private readonly spool: Spool;
  private readonly elements = new Map<Target | Task | undefined, Unit>();
  private readonly destination: Output | string;
  private root = buildElement(0);

  constructor(private readonly context: LoggerContext) {
    this.spool = new Spool(context.warn);
    this.destination = unlessShared(
      context,
      context.destination ?? context.properties.file('XmlLogger.file', 'log.xml'),
    );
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
    const element = this.elementOf(task ?? target);
    // Joined from as few pieces as can be, which is most of a line's cost.
    const opening = (element.openings[priority] ??= [
      INDENT.repeat(element.depth + 1),
      `<message priority="${priority === 'verbose' ? 'debug' : priority}"><![CDATA[`,
    ].join(''));
    this.append(element, `${opening}${inCdata(this.context.secrets.clean(message))}]]></message>\n`);
  }

  buildFinished({ failures, time }: BuildEvent): void {
    const { context, root } = this;
    if (failures) {
      const summaries = causesOf(failures).map(({ failure }) => failure.summary);
      root.attributes.error = context.secrets.clean(summaries.join('\n'));
      const trace = context.secrets.clean(describeFailures(failures, 'verbose'));
      this.append(root, `${INDENT}<stacktrace>${cdata(`${trace}\n`)}</stacktrace>\n`);
    }
    this.close(root, time);
    writeReport(context, this.destination, this.document());
    this.elements.clear();
    this.spool.clear();
  }

  private *document(): Generator<string> {
    const stylesheet = this.context.properties.exact('ant.XmlLogger.stylesheet.uri')?.trim() ?? 'log.xsl';
    for (const piece of serialize(this.root, { indent: INDENT, spaceBeforeSlash: true, stylesheet })) {
      if (piece instanceof Segment) yield* piece.text();
      else yield piece;
    }
  }

  private elementOf(unit: Target | Task | undefined): Unit {
    return this.elements.get(unit) ?? this.root;
  }

  private open(unit: Target | Task, start: number, values: Record<string, string>): void {
    const parent = this.elementOf(unit.parent);
    const named = { ...values, name: this.context.secrets.clean(unit.name) };
    const element: Unit = {
      tag: unit.kind,
      depth: parent.depth + 1,
      start,
      attributes: named,
      children: [],
      openings: {},
    };
    parent.children.push(element);
    this.elements.set(unit, element);
  }

  private close(element: Unit, time: number): void {
    element.attributes.time = formatElapsed(time - element.start);
  }

  /** xmlbuilder2 would take seconds for a long log, so a message is spooled as finished markup. */
  private append({ children }: Unit, markup: string): void {
    let last = children[children.length - 1];
    if (!(last instanceof Segment)) children.push((last = this.spool.segment()));
    last.write(markup);
  }
}
