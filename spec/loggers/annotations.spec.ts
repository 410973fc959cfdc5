import { describe, expect, test } from 'vitest';
import { play } from '../support/events';
import { withPackages } from '../support/packages';
import { occurrences, project } from '../support/project';

const remote = (url: string) => `[core]\n\tbare = false\n[remote "origin"]\n\turl = ${url}\n`;

describe.concurrent('below GITHUB_WORKSPACE, a path starts at the root of the repository', () => {
  test('for the problems that a tool printed', async () => {
    const report = `__filename + '\\n  1:7  error  A message that goes on\\nin a second line  long-rule\\n  1:9  error  A short one  short-rule\\n'`;
    const app = project(`exports.default = (done) => { console.log(${report}); done('lint failed'); };`, {
      files: { '.git/config': remote('https://example.com/acme/app') },
    });
    const env = { GITHUB_WORKSPACE: app.path('..'), GITHUB_REPOSITORY: 'acme/app' };
    const { stdout } = await app.gulp(['--logger', 'github'], { env });
    expect(stdout.match(/^::error file=.*rule::.*/gm)).toEqual([
      '::error file=gulpfile.js,line=1,col=7,title=Task "default"%3A long-rule::A message that goes on in a second line',
      '::error file=gulpfile.js,line=1,col=9,title=Task "default"%3A short-rule::A short one',
    ]);
  });

  test.each([
    ['with no remote', { '.git/config': '' }, 'src/a.js'],
    ['cloned over SSH', { '.git/config': remote('git@example.com:Acme/App.git') }, 'src/a.js'],
    ['from a fork', { '.git/config': remote('https://example.com/someone/app/') }, 'src/a.js'],
    ['that has a submodule', { '.git/config': '', 'src/.git': 'gitdir: ../.git/modules/src' }, 'src/a.js'],
    ['and at the workspace where there is none', {}, 'app/src/a.js'],
    ['and is left out for another repository', { '.git/config': remote('https://example.com/acme/tools') }, undefined],
  ])('%s', (_, files, file) => {
    const { stdout } = play(
      (build) => build.start('lint').problem({ file: 'src/a.js', text: 'bad' }),
      '--logger github',
      {
        files,
        env: (path) => ({ GITHUB_WORKSPACE: path('..'), GITHUB_REPOSITORY: 'acme/app' }),
      },
    );
    expect(/^::error (?:file=(.*?),)?title=.*bad$/m.exec(stdout)[1]).toBe(file);
  });
});

const env = (path) => ({ GITHUB_STEP_SUMMARY: path('summary.md') });

test('a value that becomes a secret after it was printed is masked in the step summary', () => {
  function script(build) {
    build.start('push late-value').problem({ file: 'a.js', text: 'late-value', rule: 'late-value' }).fail('late-value');
    build.finishWith.warnings = [{ text: 'late-value' }];
    build.setEnv('LATE_TOKEN', 'late-value');
  }
  const summary = play(script, '--logger github', { env }).read('summary.md');
  expect(summary).toContain('a.js: error: *** [***]');
  expect(summary).not.toContain('late-value');
});

test.concurrent('a sub-build writes no step summary of its own, even with a log file of its own', async () => {
  const app = withPackages(
    `exports.default = function both() { return sub('ui', '--logger', 'github', '--log-file', 'ui.log'); };`,
    { ui: `exports.default = series(async function test() { console.log('testing'); });` },
  );
  await app.gulp(['--logger', 'github'], { env: env(app.path) });
  expect(app.read('ui/ui.log')).toContain('testing');
  expect(occurrences(app.read('summary.md'), 'BUILD SUCCESSFUL')).toBe(1);
  expect(app.read('summary.md')).toContain('| ui.test |');
});

describe("what a check finds after its task has passed is not crowded out by a linter's warnings", () => {
  function script(build) {
    const lint = build.start('lint');
    for (let line = 1; line <= 60; line++) lint.problem({ file: 'a.js', line, severity: 'warning', text: 'unused' });
    lint.end();
    const found = { file: 'gulpfile.js', line: 4, severity: 'warning', rule: 'unreturned-stream', text: 'Return it.' };
    build.start('bundle').end().problem(found);
  }

  test.each([
    ['github', /^::warning file=gulpfile.js,line=4,title=Task "bundle"%3A unreturned-stream::Return it\.$/m],
    [
      'azure',
      /^##vso\[task.logissue type=warning;sourcepath=gulpfile.js;linenumber=4;code=unreturned-stream;\].*Return it\.$/m,
    ],
    [
      'teamcity',
      /inspection typeId='unreturned-stream' message='Return it.' file='.*gulpfile.js' line='4' SEVERITY='WARNING'/,
    ],
  ])('as a warning on %s', (service, annotation) => {
    const { stdout } = play(script, `--logger ${service}`);
    expect(stdout).toMatch(annotation);
    expect(stdout).not.toMatch(/::error|type=error|buildProblem/);
  });

  test('in the step summary', () => {
    expect(play(script, '--logger github', { env }).read('summary.md')).toMatch(
      /BUILD SUCCESSFUL[^]*### 61 problems\n\n```text\ngulpfile.js:4: warning: Return it. \[unreturned-stream\]\n/,
    );
  });
});
