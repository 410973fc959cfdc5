import { expect, test } from 'vitest';
import { play } from '../support/events';
import { project } from '../support/project';

const BUILD = `const lint = async () => console.log('checking'); exports.default = series(lint, lint);`;
const sections = ({ stdout }) => stdout.match(/(?<=section_start:\d+:)[\w.-]+/g);

test("no two sections of a job's gulp runs have one name", () => {
  const run = (later: number) =>
    sections(
      play((build) => {
        const all = build.target('default').wait(later);
        for (let i = 0; i < 2; i++) all.step('lint').say('checking').end();
      }, '--logger gitlab'),
    );
  expect(new Set([...run(0), ...run(1)]).size).toBe(4);
});

test('a replay names its sections as the live run did', async () => {
  const app = project(BUILD);
  const live = sections(await app.gulp(['--logger', 'gitlab', '--listener', 'json']));
  expect(live).toEqual([expect.stringMatching(/^lint\./), expect.stringMatching(/^lint\./)]);
  expect(sections(await app.gulpAnt(['--replay', 'log.jsonl', '--logger', 'gitlab']))).toEqual(live);
});
