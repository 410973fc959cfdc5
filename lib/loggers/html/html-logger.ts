import { type MessageEvent, type Output, qualifiedName } from '../../events/events';
import { PRIORITIES, rank } from '../../events/priority';
import { shorten, stripEscapes } from '../../events/text';
import { type LoggerContext, settingOr } from '../context';
import { describeFailures } from '../failures';
import { excerpt, fairBudget } from '../files/excerpt';
import { reportDestination, writeReport } from '../files/report-file';
import type { LineFormat, ReportLog } from '../files/report-log';
import type { Segment } from '../files/spool';
import { compare } from '../summary/comparison';
import { type BuildRecord, TaskReport } from '../task-report';
import { formatDuration } from '../time';
import { escapeText } from '../xml/escape';
import { colorRuns } from './colors';
import { anchorOf, changes, failures, header, problems, type Show, warnings } from './page';
import { pipes } from './pipes';
import { STYLE } from './style';
import { timeline } from './timeline';
import { type StoredLine, viewer } from './viewer';
import type { Needs } from '../needs';

export const needs: Needs = { writes: 'document', fileKey: 'HtmlLogger.file', usesPriorities: true, showsPipes: true };

const DEFAULT_SIZE = 20 * 1024 * 1024;
const LONGEST_FAILURE = 32 * 1024;
// For each log's closing tags and notice, and for the page's own notice, tools and script.
const ROOM_FOR_LOG = 250;
const ROOM_FOR_PAGE = 1000;
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";
const SCRIPT = `<script>(${String(viewer)})(${String(colorRuns)})</script>\n</body></html>\n`;

/** Each is a StoredLine. With no `<` in it, no text can end the script element that holds it. */
const LINES: LineFormat = {
  encode: (text, figures) => `[${figures},${JSON.stringify(text).replaceAll('<', '\\u003c')}],`,
  decode(line) {
    const [priorityRank, milliseconds, text] = JSON.parse(line.slice(0, -1)) as StoredLine;
    return [text, `${priorityRank},${milliseconds}`];
  },
};

function onlyColors(text: string): string {
  return text.includes('\x1b')
    ? text
        .split(/(\x1b\[[\d;]*m)/)
        .map((part, index) => (index % 2 ? part : stripEscapes(part)))
        .join('')
    : text;
}

const TOOLS = `<div id="tools" hidden><input id="search" type="search" placeholder="Search the logs (press /)" aria-label="Search the logs">
<select id="level" aria-label="Lowest priority shown">${PRIORITIES.map(
  (priority, index) =>
    `<option value="${index}"${priority === 'debug' ? ' selected' : ''}>${index === 0 ? 'errors only' : priority === 'debug' ? 'all priorities' : `${priority} and above`}</option>`,
).join('')}</select><span id="found" class="count" role="status"></span></div>
<noscript><p>The logs need JavaScript. If this server forbids it, download the file and open it from disk.</p></noscript>\n`;

/** Writes a report that is one file, and needs no network. */
export class HtmlLogger extends TaskReport {
  private readonly destination: Output | string;
  private readonly maxSize: number;

  constructor(context: LoggerContext, fixed?: { readonly destination: Output; readonly maxSize: number }) {
    super(context, LINES);
    this.destination = fixed?.destination ?? reportDestination(context, 'HtmlLogger.file', 'log.html');
    this.maxSize =
      fixed?.maxSize ?? settingOr(context, DEFAULT_SIZE, (size) => context.properties.size('HtmlLogger.maxSize', size));
  }

  protected keep(log: ReportLog, { priority, time, message }: MessageEvent, buildStart: number): void {
    log.write(onlyColors(message), `${rank(priority)},${time - buildStart}`);
  }

  protected report(build: BuildRecord): void {
    writeReport(this.context, this.destination, this.document(build));
  }

  private *document(build: BuildRecord): Generator<string> {
    const { secrets, level } = this.context;
    const show: Show = (text, longest = LONGEST_FAILURE) => escapeText(shorten(secrets.clean(text), longest));
    const top = `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}"><link rel="icon" href="data:,">
<title>${build.finish.error ? 'BUILD FAILED' : 'BUILD SUCCESSFUL'}: ${show(build.finish.project.name)}</title>
<style>${STYLE}</style></head><body>
${header(build, show)}${failures(build, show, (failure) => describeFailures([failure], level))}${warnings(build, show)}${problems(build, show)}${changes(compare(build, this.context), show)}${timeline(build, show)}${pipes(build.finish, show)}<h2>Logs</h2>\n`;

    const sections = this.sections(build, show);
    const fixed = [top, TOOLS, SCRIPT, ...sections.map(({ opening }) => opening)].reduce(
      (sum, text) => sum + Buffer.byteLength(text),
      0,
    );
    const logs = sections.map(({ log }) => log);
    const budget = fairBudget(logs, this.maxSize - fixed - ROOM_FOR_PAGE - ROOM_FOR_LOG * logs.length);

    yield top;
    if (budget !== Infinity) {
      yield `<p class="card" id="left-out">The whole log is larger than this report's limit of ${Number((this.maxSize / 1024 ** 2).toFixed(2))} MB, so the middle of each long log is left out. The place is marked with the number of lines.</p>\n`;
    }
    yield TOOLS;
    for (const { opening, log } of sections) {
      yield `${opening}<div class="lines" tabindex="0"></div><script type="application/json">[\n`;
      yield* excerpt(log, budget, (notice) => `${LINES.encode(notice, '-1,0')}\n`);
      yield '0]</script></details>\n';
    }
    yield SCRIPT;
  }

  private sections({ runs, log }: BuildRecord, show: Show): { opening: string; log: Segment }[] {
    const opening = (id: string, status: string, name: string, rest: string): string =>
      `<details class="log ${status}" id="${id}"${status === 'failed' ? ' open' : ''}><summary><span class="name">${name}</span><span class="count"></span>${rest}</summary>`;
    const sections = runs.map((run) => {
      const target =
        run.target && qualifiedName(run.target) !== qualifiedName(run.task)
          ? ` <span class="soft">in ${show(qualifiedName(run.target))}</span>`
          : '';
      const rest = `<span class="time">${formatDuration(run.end - run.start)}</span><span class="status">${run.status}</span>`;
      return {
        opening: opening(anchorOf(run), run.status, show(qualifiedName(run.task)) + target, rest),
        log: run.log,
      };
    });
    return log.size > 0 ? [{ opening: opening('build', '', 'Outside any task', ''), log }, ...sections] : sections;
  }
}
