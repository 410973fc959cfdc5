import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { serialize } from '../../lib/loggers/xml/document';
import { cdata, escapeText } from '../../lib/loggers/xml/escape';
import { MAJORS, project } from '../support/project';
import { awkwardText, SEEDED } from '../support/random';
import { parseXml } from '../support/xml';

test('any text comes back from XML, but for the characters that XML forbids', () => {
  const isAllowed = (character: string) =>
    character.isWellFormed() &&
    !'\uffff\ufffe'.includes(character) &&
    (character >= ' ' || '\t\n\r'.includes(character));
  fc.assert(
    fc.property(awkwardText, (text) => {
      const built = parseXml([...serialize({ tag: 'a', attributes: { text }, text }, { indent: '' })].join(''));
      const spooled = parseXml(`<a><b>${cdata(text)}</b><b>${escapeText(text)}</b></a>`);
      expect([built.attributes.text, built.text, ...spooled.children.map((child) => child.text)]).toEqual(
        Array(4).fill([...text].filter(isAllowed).join('')),
      );
    }),
    { ...SEEDED, examples: [['&amp; &lt; &nbsp; &#10; &#x41; &#0; &'], [' \t\r\n '], ['<b/>'], ['']] },
  );
});

test('elements can nest deeper than the call stack', () => {
  let root = { tag: 'task' };
  for (let depth = 1; depth < 12_000; depth++) root = { tag: 'task', children: [root] };
  expect([...serialize(root, { indent: '' })].join('').match(/<task/g)).toHaveLength(12_000);
});

test.each([
  ['xml', true],
  ['junit', true],
  ['html', false],
  ['json', false],
])('with the %s listener, whether xmlbuilder2 is loaded is %s', async (listener, isLoaded) => {
  const app = project(`exports.default = async () => {};
    process.on('exit', () => fs.writeFileSync('modules', Object.keys(require.cache).join()));`);
  await app.gulp(['--listener', listener]);
  expect(app.read('modules').includes('xmlbuilder2')).toBe(isLoaded);
});

describe.each(MAJORS)('on gulp %i', (major) => {
  test('as the logger, standard output is the document and nothing else', async () => {
    const app = project(
      `console.log('loading');
      async function first() { console.log('a]]>b &amp; 😀 日本 \\x1b[31mred\\x1b[0m\\x07'); console.debug('hidden'); }
      gulp.task('x & "y"', series(first,
        () => cp.spawn('echo', ['child'], { stdio: 'inherit' })));`,
      { major },
    );
    const { stdout, stderr } = await app.gulp(['x & "y"', '--logger', 'xml']);
    const build = parseXml(stdout);
    expect(stderr).toBe('');
    expect(build.all('message').map(({ text }) => text)).toEqual(['loading', 'a]]>b &amp; 😀 日本 red', 'child']);
    const place = (line: number) => `${app.path('gulpfile.js')}:${line}: `;
    expect(build.all('task').map(({ attributes: { name, location } }) => [name, location])).toEqual([
      ['first', place(2)],
      ['x & "y"', place(4)],
    ]);
    expect(app.exists('log.xml')).toBe(false);
  });

  test("gulp-cli's lines from before the gulpfile loads can be avoided", async () => {
    const app = project(`exports.default = async () => console.log('hi');`, { major });
    const args = ['--cwd', app.dir, '--logger', 'xml'];
    const from = { cwd: app.temp };
    expect((await app.gulp(args, from)).stdout).toMatch(/^.*Working directory changed/);
    for (const { stdout } of [await app.gulp([...args, '--silent'], from), await app.gulpAnt(args, from)]) {
      expect(parseXml(stdout).all('message')).toHaveLength(1);
    }
  });
});

test('as a listener it gets every priority, creates its folders, and takes both properties', async () => {
  const app = project(`exports.default = async () => { process.chdir('..'); console.debug('detail'); };`);
  await app.gulp([
    '--quiet',
    '--listener',
    'xml',
    '-D',
    'XmlLogger.file=a/b/c.xml',
    '-D',
    'ant.XmlLogger.stylesheet.uri=https://example.com/x?a&b?>',
  ]);
  expect(app.read('a/b/c.xml')).toContain(
    '<?xml-stylesheet type="text/xsl" href="https://example.com/x?a&amp;b?&gt;"?>',
  );
  expect(parseXml(app.read('a/b/c.xml')).all('message')).toMatchObject([
    { text: 'detail', attributes: { priority: 'debug' } },
  ]);
});

test('a long log of parallel tasks comes back from the spool whole and in order', async () => {
  const app =
    project(`const talk = (name) => async () => { for (let i = 0; i < 20000; i++) { console.log(name + 'é😀' + i); if (i % 700 === 0) await pause(0); } };
    exports.a = talk('a'); exports.b = talk('b');`);
  await app.gulp(['a', 'b', '--logger', 'xml', '-l', 'out.xml']);
  const texts = parseXml(app.read('out.xml'))
    .all('task')
    .map(({ children }) => children.map(({ text }) => text));
  expect(texts).toEqual(['a', 'b'].map((name) => Array.from({ length: 20000 }, (_, index) => `${name}é😀${index}`)));
});
