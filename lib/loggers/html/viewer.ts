/// <reference lib="dom" />
/// <reference lib="dom.iterable" />
import type { ColorRun } from './colors';

/** A stored line: the rank of its priority (-1 for the notice of a cut), its time since the start, and its text. */
export type StoredLine = [rank: number, milliseconds: number, text: string];

/** The script of the report. The report embeds this function's source, so it must use nothing from outside itself. */
export function viewer(colorRuns: (line: string) => ColorRun[]): void {
  // The page holds this many lines at each end of a log; the rest stay data until they are asked for.
  const PAGE = 500;
  const MOST_OPENED = 10;
  const LONGEST_SHOWN = 20_000;
  const search = document.getElementById('search') as HTMLInputElement;
  const level = document.getElementById('level') as HTMLSelectElement;
  const found = document.getElementById('found') as HTMLElement;
  const number = (amount: number): string => amount.toLocaleString('en-US');
  const lines = (amount: number): string => `${number(amount)} line${amount === 1 ? '' : 's'}`;

  const logs = [...document.querySelectorAll<HTMLDetailsElement>('details.log')].map((element) => {
    const stored = JSON.parse(element.querySelector('script')?.textContent ?? '[0]') as StoredLine[];
    // The list ends in a 0, which takes up the comma after the last line.
    const all = stored
      .slice(0, -1)
      .map(([rank, time, text]) => ({ rank, time, text, lower: undefined as string | undefined }));
    return { element, all, shown: all, isDrawn: false, wasOpen: element.open };
  });
  type Log = (typeof logs)[number];
  type Line = Log['all'][number];
  let query = '';

  function create(tag: string, className: string, text = ''): HTMLElement {
    return Object.assign(document.createElement(tag), { className, textContent: text });
  }

  function button(label: string, press: () => void): HTMLElement {
    const element = create('button', 'more', label);
    element.addEventListener('click', press);
    return element;
  }

  function drawText(text: string, longest: number): HTMLElement {
    const element = create('span', 'text');
    const pattern = query && new RegExp(`(${query.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')})`, 'i');
    for (const [part, classes, color] of colorRuns(text.slice(0, longest))) {
      const span = create('span', classes);
      span.style.color = color;
      const pieces = pattern ? part.split(pattern) : [part];
      pieces.forEach((piece, index) => span.append(index % 2 === 1 ? create('mark', '', piece) : piece));
      element.append(span);
    }
    if (text.length > longest) {
      element.append(
        button(`Show all ${number(text.length)} characters`, () => element.replaceWith(drawText(text, Infinity))),
      );
    }
    return element;
  }

  function drawLine({ rank, time, text }: Line): HTMLElement {
    const row = create('div', rank < 0 ? 'line cut' : `line p${rank}`);
    row.append(create('span', 'at', rank < 0 ? '' : (time / 1000).toFixed(3)), drawText(text, LONGEST_SHOWN));
    return row;
  }

  function drawGap(hidden: Line[]): HTMLElement {
    const gap = create('div', 'gap');
    const reveal = (fromTop: boolean) => () => {
      const count = Math.min(hidden.length, 2 * PAGE);
      const rows = (fromTop ? hidden.slice(0, count) : hidden.slice(-count)).map(drawLine);
      const rest = hidden.length > count ? [drawGap(fromTop ? hidden.slice(count) : hidden.slice(0, -count))] : [];
      const box = gap.parentElement;
      gap.replaceWith(...(fromTop ? [...rows, ...rest] : [...rest, ...rows]));
      (rest[0]?.querySelectorAll('button')[fromTop ? 0 : 1] ?? box)?.focus({ preventScroll: true });
    };
    gap.append(
      button('Show next', reveal(true)),
      ` ${lines(hidden.length)} more `,
      button('Show previous', reveal(false)),
    );
    const cut = hidden.find(({ rank }) => rank < 0);
    if (cut) gap.append(create('div', '', `Among them: ${cut.text}`));
    return gap;
  }

  function draw(log: Log): void {
    if (log.isDrawn || !log.element.open) return;
    log.isDrawn = true;
    const { shown } = log;
    const rows =
      shown.length > 2 * PAGE
        ? [
            ...shown.slice(0, PAGE).map(drawLine),
            drawGap(shown.slice(PAGE, -PAGE)),
            ...shown.slice(-PAGE).map(drawLine),
          ]
        : shown.map(drawLine);
    const empty = create('div', 'gap', log.all.length > 0 ? 'No lines at this priority.' : 'No output.');
    log.element.querySelector('.lines')?.replaceChildren(...(rows.length > 0 ? rows : [empty]));
  }

  function filter(): void {
    const wasSearching = query !== '';
    query = search.value.toLowerCase();
    const lowest = Number(level.value);
    const matches = (line: Line): boolean =>
      line.rank <= lowest &&
      (query === '' || (line.lower ??= line.text.replace(/\x1b\[[\d;]*m/g, '').toLowerCase()).includes(query));
    let [total, withLines] = [0, 0];
    for (const log of logs) {
      const { element } = log;
      if (!wasSearching) log.wasOpen = element.open;
      log.shown = log.all.filter(matches);
      log.isDrawn = false;
      const count = log.shown.filter(({ rank }) => rank >= 0).length;
      total += count;
      element.hidden = query !== '' && count === 0;
      element.open = query === '' ? log.wasOpen : count > 0 && ++withLines <= MOST_OPENED;
      (element.querySelector('.count') as HTMLElement).textContent = lines(count);
      draw(log);
    }
    found.textContent = query === '' ? lines(total) : `${lines(total)} found`;
  }

  function openLinked(hash: string): void {
    const log = logs.find(({ element }) => `#${element.id}` === hash);
    if (!log) return;
    Object.assign(log.element, { hidden: false, open: true });
    draw(log);
    log.element.scrollIntoView();
    setTimeout(() => log.element.querySelector('summary')?.focus());
  }

  for (const log of logs) log.element.addEventListener('toggle', () => draw(log));
  let timer: number | undefined;
  search.addEventListener('input', () => {
    clearTimeout(timer);
    timer = window.setTimeout(filter, 120);
  });
  level.addEventListener('change', filter);
  document.addEventListener('click', ({ target }) => openLinked((target as Element).closest('a')?.hash ?? ''));
  document.addEventListener('keydown', (event) => {
    if (event.key !== '/' || event.target === search) return;
    event.preventDefault();
    search.focus();
  });
  (document.getElementById('tools') as HTMLElement).hidden = false;
  filter();
  openLinked(location.hash);
}
