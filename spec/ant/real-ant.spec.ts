import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project, ROOT } from '../support/project';
import { CASES, FIXTURE, runTwin } from './twin';

const recorded = JSON.parse(readFileSync(FIXTURE, 'utf8'));

test.each(CASES.map((args) => [args.join(' '), args]))('gulp-ant gives what ant gives for %s', async (name, args) => {
  const [ant, gulp5, gulp4] = await Promise.all([runTwin('ant', args), runTwin(5, args), runTwin(4, args)]);
  expect(gulp5).toEqual(ant);
  expect(gulp4).toEqual(ant);
  expect(recorded[name]).toEqual(ant);
});

test.each([
  ["Ant's", '/usr/share/ant/etc/log.xsl'],
  ['our', join(ROOT, 'log.xsl')],
])('%s log.xsl renders our log.xml', async (_, style) => {
  const app = project(`exports.styles = async () => { console.warn('a <b> & c'); throw new Error('no luck'); };`, {
    files: { 'build.xml': `<project><xslt in="log.xml" out="log.html" style="${style}"/></project>` },
  });
  await app.gulp(['styles', '--listener', 'xml']);
  expect((await app.shell('ant')).status).toBe(0);
  for (const part of ['a &lt;b&gt; &amp; c', 'styles', 'Error: no luck']) expect(app.read('log.html')).toContain(part);
  expect(app.read('log.html')).toMatch(/build failed/i);
});
