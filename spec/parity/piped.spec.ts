// A build whose output a program reads.
import { expect, test } from 'vitest';
import { gruntProject, PLAIN } from '../support/grunt';
import { reading } from '../support/packages';

const steady = (text: string) => text.replace(/\d\d:\d\d:\d\d|[\d.]+ [mμ]?s|\n +at .*?(?=\n|$)/g, '');

test.concurrent.each([
  ['directly', '$NODE $GULP inner', []],
  ['and fails', 'FAIL=no $NODE $GULP inner', ['--listener', 'junit']],
  ['with --silent', 'FAIL=no $NODE $GULP inner --silent', []],
  ['by npm', 'npm run --silent inner', []],
  ["with its parent's flags", '$NODE $GULP inner --logger color', ['--logger', 'color']],
  ['by a parent that patches nothing', '$NODE $GULP inner', ['--logger', 'gulp']],
  ['by a parent that captures nothing', '$NODE $GULP inner', ['--no-capture-children']],
])('a piped gulp that is started %s prints what plain gulp prints', async (_, command, flags) => {
  const app = reading(command, `configure({ logger: 'timestamped', level: 'quiet', listeners: ['summary'] });`);
  app.write('package.json', '{ "scripts": { "inner": "$NODE $GULP inner" } }');
  await app.gulp([], PLAIN);
  const plain = app.read('seen.txt');
  await app.gulp(flags);
  expect(steady(app.read('seen.txt'))).toBe(steady(plain));
  expect(plain).toMatch(/out\n[^]*---\nerr\n/);
});

test.concurrent.each(['complains', 'fails'])(
  'a task that reads the Grunt child "%s" gets what plain Grunt gives it',
  async (name) => {
    const app = gruntProject(`
    task('complains', () => void grunt.log.error('a soft complaint'));
    task('fails', () => grunt.warn('no luck'));
    task('default', function () {
      const done = this.async();
      grunt.util.spawn({ grunt: true, args: ['${name}', ...grunt.option.flags()] }, (_, result) => {
        grunt.file.write('seen.json', JSON.stringify(result)); done(); });
    });`);
    const flags = ['--logger=color', '--listener=junit', '--listener=summary', '--quiet'];
    await app.grunt(flags, PLAIN);
    const plain = app.read('seen.json');
    const { status, all } = await app.grunt(flags);
    expect([status, app.read('seen.json')]).toEqual([0, plain]);
    expect(plain).toMatch(/a soft complaint.*Done|Warning: no luck/);
    expect(all).not.toMatch(/complaint|luck/);
  },
);
