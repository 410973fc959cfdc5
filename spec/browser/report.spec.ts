import { statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../support/browser';
import { eventLog } from '../support/event-log';
import { play } from '../support/events';
import { withPipes } from '../support/pipes';
import { playLog } from '../support/stored-log';

let browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser.close());

function failingBuild(build) {
  const all = build.target('default');
  all.step('clean').say('Deleting dist').say('a detail', 'debug').wait(30).end();
  const [styles, scripts] = [all.step('styles'), all.step('scripts').say('wide'.repeat(100))];
  styles.say('\x1b[32mgreen\x1b[39m and \x1b[38;2;1;2;3mexact\x1b[0m').say('old syntax', 'warn').wait(50).end();
  scripts.wait(450).end();
  const [tests, deploy] = [all.step('test'), all.step('deploy')];
  for (let number = 1; number <= 40; number++) tests.say(`case ${number}`);
  tests.wait(30).fail('2 cases failed');
  deploy.abort();
}

function open(script, flags: string[] = [], options = {}) {
  return visit(play(script, ['--quiet', '--listener', 'html', ...flags]), options);
}

async function visit(app, options = {}) {
  const page = await browser.newPage({ offline: true, ...options });
  const url = pathToFileURL(app.path('log.html')).href;
  const trouble = [];
  page.on('pageerror', (error) => trouble.push(error)).on('dialog', (dialog) => trouble.push(dialog.message()));
  page.on(
    'request',
    (request) => request.url() !== url && !request.url().startsWith('data:') && trouble.push(request.url()),
  );
  onTestFinished(async () => {
    await page.close();
    expect(trouble).toEqual([]);
  });
  await page.goto(url);
  return { app, page, lines: () => page.locator('.log[open]:visible .line .text').allTextContents() };
}

test.each([true, false])(
  "the outcome, the failure and its task's last lines come first (scripts: %s)",
  async (javaScriptEnabled) => {
    const { page } = await open(failingBuild, [], { javaScriptEnabled });
    expect(await page.locator('h1, h2').allTextContents()).toEqual([
      'BUILD FAILED',
      'Task "test" failed',
      'Timeline',
      'Logs',
    ]);
    expect(await page.locator('.failure').innerText()).toMatch(/Error: 2 cases failed[^]*case 26\n[^]*case 40$/);
    const { y, height } = await page.locator('.failure').boundingBox();
    expect(y + height).toBeLessThan(page.viewportSize().height);
  },
);

test('the timeline shows what ran in parallel, and marks the chain that set the total time', async () => {
  const { page } = await open(failingBuild);
  expect(await page.locator('.timeline .chain .name').allTextContents()).toEqual([
    'default',
    'clean',
    'scripts',
    'test',
  ]);
  const [clean, styles, scripts] = await Promise.all(
    [0, 1, 2].map((index) => page.locator('.timeline a .bar').nth(index).boundingBox()),
  );
  expect(styles.x).toBeGreaterThanOrEqual(clean.x + clean.width - 1);
  expect(scripts.x).toBeLessThan(styles.x + styles.width);
  expect(scripts.width).toBeGreaterThan(styles.width);
  expect(await page.locator('.timeline .aborted .name').allTextContents()).toEqual(['deploy']);
});

const LONG_NAME =
  'Building uncompressed right-to-left CSS for the default theme and all components/definitions/collections';

test.each([1100, 340])(
  'at a width of %i the timeline nests, has whole names and ticks, and starts with the loading',
  async (width) => {
    const log = eventLog([
      [
        'build',
        1000,
        5000,
        {
          runs: [
            ['clean', 1000, 2000, { runs: [['clean', 1000, 2000]] }],
            ['css', 2000, 5000, { kind: 'task', runs: [[LONG_NAME, 3000, 5000]] }],
          ],
        },
      ],
    ]);
    const app = playLog(log, '--listener html');
    const { page } = await visit(app, { viewport: { width, height: 700 } });
    const { ticks, rows } = await page.evaluate(() => {
      const all = (selector: string, from: ParentNode = document) => [...from.querySelectorAll(selector)];
      const centre = ({ left, right }: DOMRect) => (left + right) / 2;
      const marks = all('.axis span').filter((tick) => tick.checkVisibility());
      const [zero, four] = ['0', '4 s'].map((text) =>
        centre(marks.find((tick) => tick.textContent === text).getBoundingClientRect()),
      );
      const seconds = (x: number) => Math.abs(Math.round((40 * (x - zero)) / (four - zero)) / 10);
      const stretch = (each: Element) =>
        `${seconds(each.getBoundingClientRect().left)}-${seconds(each.getBoundingClientRect().right)}`;
      return {
        ticks: marks.map((tick) => tick.textContent),
        rows: all('.timeline .row').map((row) => {
          const name = row.querySelector('.name');
          const depth = Math.floor(parseFloat(getComputedStyle(name).paddingLeft) / 14);
          const isCut = name.scrollWidth > name.clientWidth;
          return [
            depth,
            isCut ? 'cut' : name.textContent,
            all('.bar', row).map(stretch).join(),
            all('.span', row).map(stretch).join(),
          ];
        }),
      };
    });
    expect(ticks).toEqual(width > 600 ? ['0', '1 s', '2 s', '3 s', '4 s', '5 s'] : ['0', '2 s', '4 s']);
    expect(rows).toEqual([
      [0, 'Loading gulpfile.js', '0-1', ''],
      [0, 'build', '', '1-5'],
      [1, 'clean', '1-2', ''],
      [1, 'css', '2-3', '2-5'],
      [2, LONG_NAME, '3-5', ''],
    ]);
  },
);

test('the keyboard reaches a log from the timeline, and the search', async () => {
  const { page, lines } = await open(failingBuild);
  await page.locator('.timeline a').first().focus();
  await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  await expect.poll(lines).toContain('green and exact');
  await expect.poll(() => page.locator('summary:focus .name').allTextContents()).toEqual(['styles in default']);
  const colorOf = (text: string) =>
    page.getByText(text, { exact: true }).evaluate((element) => getComputedStyle(element).color);
  expect([await colorOf('green'), await colorOf('exact')]).toEqual(['rgb(23, 117, 58)', 'rgb(1, 2, 3)']);

  await page.keyboard.press('/');
  await page.keyboard.type('DELETING d');
  await expect.poll(lines).toEqual(['Deleting dist']);
  expect([await page.locator('mark:visible').innerText(), await page.locator('#found').innerText()]).toEqual([
    'Deleting d',
    '1 line found',
  ]);
});

test('the priority filter hides what is less severe', async () => {
  const { page, lines } = await open(failingBuild);
  await page.fill('#search', 'l');
  await expect.poll(lines).toEqual(['Deleting dist', 'a detail', 'old syntax']);
  await page.selectOption('#level', { label: 'warn and above' });
  await expect.poll(lines).toEqual(['old syntax']);
});

test.each([
  ['light', 'rgb(246, 247, 249)'],
  ['dark', 'rgb(15, 19, 24)'],
])("in the %s scheme it fits a phone's width", async (colorScheme, background) => {
  const { page } = await open(failingBuild, [], { colorScheme, viewport: { width: 340, height: 700 } });
  await page.locator('summary', { hasText: 'scripts' }).click();
  await page.getByText('widewide').waitFor();
  expect(
    await page.evaluate(() => [document.documentElement.scrollWidth, getComputedStyle(document.body).backgroundColor]),
  ).toEqual([340, background]);
});

test("users' text stays text", async () => {
  const evil = `</script></title><img src=x onerror=alert(1)><!-- <script> "&amp;`;
  const { page, lines } = await open((build) => build.target('default').start(evil).say(evil).fail(evil));
  expect(await lines()).toEqual([evil]);
  expect([await page.locator('img').count(), await page.locator('.timeline a .name').textContent()]).toEqual([0, evil]);
  expect(await page.locator('.failure').textContent()).toContain(`Task "${evil}" failedError: ${evil}`);
});

test('problems are listed as text, errors first, each with a way to its log', async () => {
  const { page, lines } = await open((build) => {
    const lint = build.start('lint').say('gulpfile.js:1:1: warning: <img src=x>');
    lint.problem({ file: 'gulpfile.js', line: 1, column: 1, severity: 'warning', text: '<img src=x>' }).end();
    build
      .start('compile')
      .problem({ file: 'gulpfile.js', line: 2, column: 3, text: 'wrong', rule: 'a-rule' })
      .fail('failed');
  });
  expect(await page.locator('.problems li').allTextContents()).toEqual([
    'error gulpfile.js:2:3 wrong a-rule · compile',
    'warning gulpfile.js:1:1 <img src=x> lint',
  ]);
  await page.locator('.problems a', { hasText: 'lint' }).click();
  await expect.poll(lines).toContain('gulpfile.js:1:1: warning: <img src=x>');
});

test.each([
  ['light', 1100, true],
  ['dark', 340, false],
])(
  'in the %s scheme at a width of %i a pipe is drawn to scale, and its names stay text',
  async (colorScheme, width, javaScriptEnabled) => {
    const evil = `</b></ol><img src=x onerror=alert(1)>${'W'.repeat(100)}`;
    const options = { colorScheme, javaScriptEnabled, viewport: { width, height: 700 } };
    const { page } = await open((build) => withPipes(build, evil), [], options);
    expect(await page.locator('.pipes h3').allTextContents()).toEqual(['scripts', 'copy']);
    const [scripts, stalled] = [0, 1].map((index) => page.locator('.pipe').nth(index));
    expect(await scripts.locator('.stage > :first-child, .time, .unknown, .flow').allTextContents()).toEqual([
      ...['src gulpfile.js:3', 'time not known', '200 files · 1.2 MB'],
      ...[`${evil} gulpfile.js:4 · slowest: js/${evil}.js, 311 ms`, '1.20 s', '200 files · 400 KB'],
      ...['gulp-concat gulpfile.js:5', '<1 ms', '1 file · 400 KB'],
      ...['dest gulpfile.js:6', '99 ms', '1 file · 400 KB'],
    ]);
    expect(await stalled.locator('.flow').first().innerText()).toBe('200 files · 3.9 KB out, 65 files · 1.3 KB in');
    const [slow, , quick] = await Promise.all(
      (await scripts.locator('.share span').all()).map((bar) => bar.boundingBox()),
    );
    expect(slow.width / quick.width).toBeCloseTo(1200 / 99, 0);
    expect([
      await page.locator('img').count(),
      await page.evaluate(() => document.documentElement.scrollWidth),
    ]).toEqual([0, width]);
  },
);

function longBuild(build) {
  const task = build.start('default');
  for (let line = 0; line < 100000; line++) task.say(`line ${line} of a long build, with some more words`);
  task.fail('x');
}

test('at 100,000 lines the page stays small, and every line can be found', async () => {
  const { page, lines } = await open(longBuild);
  expect([await page.locator('#found').innerText(), await page.locator('#left-out').count()]).toEqual([
    '100,000 lines',
    0,
  ]);
  expect(await lines()).toHaveLength(1000);
  await page.getByText('Show next').click();
  expect((await lines())[1499]).toContain('line 1499 ');
  await page.fill('#search', 'line 54321 ');
  await expect.poll(lines).toEqual(['line 54321 of a long build, with some more words']);
});

test('past its size limit it says what it left out', async () => {
  const { app, page } = await open(longBuild, ['-D', 'HtmlLogger.maxSize=1MB']);
  expect(statSync(app.path('log.html')).size).toBeLessThanOrEqual(1024 * 1024);
  expect(await page.locator('#left-out').innerText()).toContain('limit of 1 MB');
  const amount = (text: string) => Number(/([\d,]+) lines/.exec(text)[1].replaceAll(',', ''));
  expect(amount(await page.getByText('cut here').innerText()) + amount(await page.locator('#found').innerText())).toBe(
    100000,
  );
});
