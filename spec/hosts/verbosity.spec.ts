import { expect, test } from 'vitest';
import { project } from '../support/project';

test("the letters of a property in Ant's spelling are not taken for gulp's -L and -S", async () => {
  const app = project(`exports.default = async () => console.log('hello');`);
  const { stdout } = await app.gulp(['-DSummaryLogger.noise.seconds=1']);
  expect(stdout).toContain('[default] hello');
});
