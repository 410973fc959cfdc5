import { describe, expect, test } from 'vitest';
import { MAJORS, project } from '../support/project';

describe.concurrent.each(MAJORS)('on gulp %i', (major) => {
  test.each(['--tasks', '--tasks-simple', '--tasks-json', ...(major === 5 ? ['-T'] : [])])(
    '%s prints what plain gulp prints',
    async (flag) => {
      const app = project(
        `configure({ logger: 'xml', listeners: ['junit'] }); console.log('loading'); exports.a = async () => {}; exports.b = series(exports.a);`,
        { major },
      );
      const steady = ({ status, all }) => [status, all.replace(/\d\d:\d\d:\d\d/g, '')];
      expect(steady(await app.gulp([flag]))).toEqual(steady(await app.gulp([flag], { env: { PLAIN: '1' } })));
      expect(app.exists('junit.xml')).toBe(false);
    },
  );
});
