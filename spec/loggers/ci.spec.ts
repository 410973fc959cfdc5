import { createRequire } from 'node:module';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { escapeAzure } from '../../lib/loggers/ci/azure';
import { escapeData, escapeProperty } from '../../lib/loggers/ci/github';
import { stepSummary } from '../../lib/loggers/ci/github-summary';
import { escapeTeamCity } from '../../lib/loggers/ci/teamcity';
import { play } from '../support/events';
import { occurrences, PACKAGE, project } from '../support/project';
import { awkwardText, SEEDED } from '../support/random';

const BUILD = `const fine = async () => { console.log('fine 1'); await told('go'); console.error('fine 2'); }, silent = async () => {};
  const broken = async () => { console.log('about to fail'); await pause(1);
    throw new (require('plugin-error'))('lint', '50% bad; [x]\\nit\\'s ' + process.env.A_TOKEN, { fileName: 'src/a,b.js', lineNumber: 7 }); };
  exports.default = series(parallel(fine, silent, async function other() { await pause(5); console.log('other'); fs.writeFileSync('go', ''); }), broken);`;
/** The events of BUILD. */
function scripted(build, otherName = 'other') {
  const all = build.target('default');
  const [fine, silent, other] = ['fine', 'silent', otherName].map(all.step);
  fine.say('fine 1');
  silent.end();
  other.wait(5).say('other').end();
  fine.wait(15).say('fine 2', 'error').end();
  const text = `src/a,b.js:7: 50% bad; [x]\nit's very-secret\n(in plugin "lint")`;
  all.step('broken').say('about to fail').fail('bad', { summary: text, text, file: 'src/a,b.js', line: 7 });
}
const files = { 'src/a,b.js': '' };
const env = (more) => ({ env: { CI: 'true', A_TOKEN: 'very-secret', ...more } });
const steady = (text: string) => text.replace(/\(\d+ ms\)|\([\d.]+ s\)/g, '(T)');

test.concurrent(
  'GitHub gets a fold for each task with output, the failure in the open, an annotation and a summary',
  async () => {
    const app = project(BUILD, { files: { ...files, 'summary.md': 'earlier\n' } });
    const variables = {
      GITHUB_ACTIONS: 'true',
      GITHUB_WORKSPACE: app.path('..'),
      GITHUB_STEP_SUMMARY: app.path('summary.md'),
    };
    const { stdout, all } = await app.gulp(['--logger', 'ci'], env(variables));
    expect(steady(stdout).split('\n').slice(3)).toEqual([
      ...['::group::other (T)', 'other', '::endgroup::'],
      ...['::group::fine (T)', 'fine 1', 'fine 2', '::endgroup::'],
      ...['[broken]', 'about to fail'],
      `::error file=app/src/a%2Cb.js,line=7,title=Task "broken" failed::src/a,b.js:7: 50%25 bad; [x]%0Ait's ***%0A(in plugin "lint")`,
      ...['', 'BUILD FAILED', 'Task "broken" failed:', 'src/a,b.js:7: 50% bad; [x]', "it's ***", '(in plugin "lint")'],
      ...['', expect.stringMatching(/^Total time: /), ''],
    ]);
    expect(app.read('summary.md')).toMatch(
      /^earlier\n\n## ❌ BUILD FAILED: app\n[^]*### Task "broken" failed\n\n```text\nsrc\/a,b.js:7[^]*\| fine \| ✅ passed \| [\d.]+ m?s \|/,
    );
    expect(all + app.read('summary.md')).not.toContain('very-secret');
  },
);

test.concurrent("an annotation takes its place from the stack, and stays within GitHub's limits", async () => {
  const app =
    project(`exports.default = parallel(Array.from({ length: 12 }, () =>\nasync () => JSON.parse('{' + 'x'.repeat(9)) ?? 0), async function long() { throw new Error('é'.repeat(9000)); });
    exports.long = async () => { throw new Error('é'.repeat(9000)); };`);
  const annotations = (await app.gulp(['--logger', 'github', '--continue'])).stdout.match(/^::error .*/gm);
  expect([annotations.length, annotations[0]]).toEqual([
    10,
    expect.stringContaining('::error file=gulpfile.js,line=2,'),
  ]);
  expect(/^::error .*?::(.*)/m.exec((await app.gulp(['long', '--logger', 'github'])).stdout)[1]).toHaveLength(4096);
});

test("users' text stays text in the summary, which stays within its room", () => {
  const build = {
    name: '<img src=x> *a*',
    milliseconds: 1,
    failures: [{ title: '# [x](y)', text: '```\n## out' }],
    warnings: ['<b>'],
    problems: ['`````'],
    problemCount: 3,
  };
  const rows = Array(300).fill({ name: 'a|b\n`c`', status: 'passed', start: 0, end: 1 });
  const summary = stepSummary(build, rows, 1e6);
  for (const part of [
    '&lt;img src=x&gt; \\*a\\*',
    '### \\# \\[x\\]\\(y\\)',
    '````text\n```\n## out\n````',
    '| a\\|b \\`c\\` |',
    '100 faster tasks',
    '⚠️ &lt;b&gt;',
    '``````text\n`````\n``````\n\nNot listed: 2 further problems',
  ])
    expect(summary).toContain(part);
  expect(Buffer.byteLength(stepSummary(build, rows, 1000))).toBeLessThanOrEqual(1000);
});

test("GitLab gets sections, and the failed task's is not collapsed", () => {
  const { stdout } = play((build) => scripted(build, 'css/ü x'), '--logger ci', env({ GITLAB_CI: 'true' }));
  const sections = [
    ...stdout.matchAll(
      /^\x1b\[0Ksection_start:\d{10}:([\w.-]+)(\[collapsed=true\])?\r\x1b\[0K(.*)\n([^]*?)\x1b\[0Ksection_end:\d{10}:\1\r\x1b\[0K\n/gm,
    ),
  ];
  expect(
    sections.map(([, , collapsed, title, body]) => [Boolean(collapsed), title.replace(/ \(.*/, ''), body]),
  ).toEqual([
    [true, 'css/ü x', '  [css/ü x] other\n'],
    [false, 'fine', '     [fine] fine 1\n     [fine] fine 2\n'],
    [false, 'broken', '   [broken] about to fail\n'],
  ]);
});

test('Azure gets groups and an issue', () => {
  const { stdout } = play(scripted, '--logger ci', env({ TF_BUILD: 'True' }));
  expect(steady(stdout)).toContain('##[group]other (T)\n    [other] other\n##[endgroup]\n');
  expect(occurrences(stdout, '##[group]')).toBe(occurrences(stdout, '##[endgroup]'));
  expect(stdout).toContain(
    `##vso[task.logissue type=error;sourcepath=src/a,b.js;linenumber=7;]Task "broken" failed: src/a,b.js:7: 50%AZP25 bad%3B [x%5D%0Ait's ***%0A(in plugin "lint")\n`,
  );
});

test('TeamCity gets a block and a flow for each task, and a problem for each failure', () => {
  const { stdout } = play(scripted, '--logger ci', env({ TEAMCITY_VERSION: '2025.1' }));
  const [, flow] = /blockOpened name='fine' flowId='(.*?)'/.exec(stdout);
  expect(
    stdout
      .split('\n')
      .filter((line) => line.includes(`'${flow}'`))
      .map((line) => line.replace(` flowId='${flow}'`, '')),
  ).toEqual(
    [
      'flowStarted',
      "blockOpened name='fine'",
      "message text='fine 1' status='NORMAL'",
      "message text='fine 2' status='WARNING'",
      "blockClosed name='fine'",
      'flowFinished',
    ].map((body) => `##teamcity[${body}]`),
  );
  expect(new Set(stdout.match(/flowId='.*?'/g)).size).toBe(4);
  expect(stdout.match(/##teamcity\[buildProblem.*/g)).toEqual([
    expect.stringMatching(
      /description='Task "broken" failed: src\/a,b.js:7: 50% bad; \|\[x\|\]\|nit\|'s \*\*\*\|n.*' identity='\w{1,60}'\]$/,
    ),
  ]);
});

test('elsewhere, Jenkins included, ci is the grouped DefaultLogger', () => {
  const { stdout } = play(scripted, '--logger ci', env({ JENKINS_URL: 'https://example.com', BUILD_ID: '1' }));
  expect(stdout).toMatch(/js\n\ndefault:\n +\[other\] other\n +\[fine\] fine 1\n +\[broken\] about to fail\n$/);
});

test('a line that declares a secret shows it only to a service that will hide it', () => {
  const run = (variables) =>
    play((build) => build.start('default').say('::add-mask::hunter2hunter2'), '--logger ci', env(variables)).stdout;
  expect(run({ JENKINS_URL: 'https://example.com', BUILD_ID: '1' })).toContain('::add-mask::***\n');
  expect(run({ GITHUB_ACTIONS: 'true' })).toContain('::add-mask::hunter2hunter2\n');
});

test("each service's reader gets any text back, and finds no delimiter in it", () => {
  const decode = (text: string, codes: RegExp, percent: string) =>
    text.replace(codes, decodeURIComponent).replaceAll(percent, '%');
  fc.assert(
    fc.property(awkwardText, (text) => {
      expect(decode(escapeData(text), /%0[AD]/g, '%25')).toBe(text);
      expect(decode(escapeProperty(text), /%(?:0[AD]|3A|2C)/g, '%25')).toBe(text);
      expect(decode(escapeAzure(text), /%(?:0[AD]|3B|5D)/g, '%AZP25')).toBe(text);
      const unescape = (_, hex, letter) =>
        hex ? String.fromCharCode(parseInt(hex, 16)) : ({ n: '\n', r: '\r' }[letter] ?? letter);
      expect(escapeTeamCity(text).replace(/\|(?:0x(\w{4})|(.))/g, unescape)).toBe(text);
      expect(escapeData(text)).not.toMatch(/[\r\n]/);
      expect(escapeProperty(text)).not.toMatch(/[\r\n:,]/);
      expect(escapeAzure(text)).not.toMatch(/[\r\n;\]]/);
      expect(escapeTeamCity(text).replace(/\|./g, '')).not.toMatch(/[\r\n'[\]\u2028]/);
    }),
    SEEDED,
  );
});

test.each(['github', 'gitlab', 'azure', 'teamcity'])("a task's name or error is never a command to %s", (name) => {
  const evil = 'x\n::set-env name=a::b\n##vso[task.complete]##[stop-commands]##teamcity[buildStop]';
  function script(build) {
    const all = build.target('default');
    all.start(evil).say('hi').end();
    all.step(evil).problem({ file: 'a.js', text: evil, rule: evil }).fail(evil);
  }
  const lines = play(script, `--logger ${name}`).all.split('\n');
  // A line that is a command of ours is read as that, and no further.
  const others = lines.filter(
    (line) =>
      !/^(?:::group::|::error |##vso\[task.logissue |##teamcity\[(?:block|message|inspection|buildProblem))/.test(line),
  );
  expect(others.filter((line) => /^\s*::set-env|##vso\[|##\[stop|##teamcity\[buildStop/.test(line))).toEqual([]);
});

const COMMANDS = [
  '::add-mask::hunter2',
  '::warning file=a.js::careful',
  '##vso[task.setvariable variable=a]b',
  "##teamcity[setParameter name='a' value='b']",
  '\x1b[0Ksection_start:1:own\r\x1b[0KMine',
];
const COMMANDING = `exports.a = async () => { for (const line of ${JSON.stringify(COMMANDS)}) console.log(line); console.warn('::std::vector'); await pause(50); };
  exports.b = async () => console.warn('uses hunter2');`;
// The built one, since it loads each logger with `require`.
const { BUILT_INS, needsOf } = createRequire(__filename)(join(PACKAGE, 'dist/reporting/built-ins'));
const textLoggers = BUILT_INS.filter((each) => needsOf(each).writes === 'text' && each.name !== 'mail').map(
  ({ name }) => `--logger ${name} --grouped`,
);

function expectCommandsAsPrinted({ stdout, all }) {
  expect(stdout.split('\n').filter((line) => COMMANDS.includes(line))).toEqual(COMMANDS);
  expect(all.indexOf('::add-mask::')).toBeLessThan(all.indexOf('uses '));
  expect(stdout).not.toMatch(/^::std/m);
}

test.each([...textLoggers, '--quiet', '--log-file out.log --listener default'])(
  "with %s a task's own commands reach the console as printed, a mask before its secret",
  (flags) => {
    function script(build) {
      const [a, b] = [build.start('a'), build.start('b')];
      a.say(COMMANDS.join('\n')).say('::std::vector', 'warn');
      b.say('uses hunter2', 'warn').end();
    }
    expectCommandsAsPrinted(play(script, flags));
  },
);

test.concurrent.each(['--logger github', '--logger gulp'])('so do those of a real task with %s', async (flags) => {
  expectCommandsAsPrinted(await project(COMMANDING).gulp(['a', 'b', ...flags.split(' ')]));
});

test.concurrent.each(['github', 'gitlab', 'azure', 'teamcity'])(
  'under %s the closing block is on stdout, after the last fold',
  async (name) => {
    const { stdout, stderr } = await project(
      `exports.default = series(async function fine() { console.error('noted'); }, async function broken() { throw new Error('no'); });`,
    ).gulp(['--logger', name]);
    expect(stderr).toBe('');
    expect(stdout).toMatch(/noted[^]*(?:endgroup|section_end|blockClosed)[^]*\nBUILD FAILED\n[^]*Total time: .*\n$/);
  },
);

test('a step summary that cannot be written gets a warning, and the log is whole', () => {
  const env = (path) => ({ GITHUB_STEP_SUMMARY: path('absent/summary.md') });
  const { stdout, warnings } = play((build) => build.start('lint'), '--logger github', { env });
  expect(warnings).toEqual([expect.stringMatching(/^Cannot write the step summary .*summary\.md: ENOENT/)]);
  expect(stdout).toContain('BUILD SUCCESSFUL');
});
