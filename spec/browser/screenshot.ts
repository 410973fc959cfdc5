// Takes the README's picture of the HTML report, from a small build with a failure in it.
import { spawnSync } from 'node:child_process';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { launchChromium } from '../support/browser';

const root = resolve(__dirname, '../..');
const site = join(root, 'examples/site');

async function main() {
  const gulp = join(root, 'node_modules/gulp/bin/gulp.js');
  spawnSync(process.execPath, [gulp, 'release', '--listener', 'html', '-D', 'HtmlLogger.file=out/log.html'], {
    cwd: site,
  });
  const browser = await launchChromium();
  const page = await browser.newPage({ viewport: { width: 960, height: 600 } });
  await page.goto(pathToFileURL(join(site, 'out/log.html')).href);
  await page.screenshot({ path: join(root, 'docs/report.png'), fullPage: true });
  await browser.close();
}

void main();
