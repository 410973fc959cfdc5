import { basename } from 'node:path';
import type { TimedBuild } from '../build-tree';
import { type ModuleTime, slowModules } from '../summary/modules';
import { costRow, scaleOf } from './costs';
import type { Wording } from './page';

export function modules(build: TimedBuild, { show }: Wording): string {
  const { early, late, note, hints } = slowModules(build);
  const scale = scaleOf([...early, ...late]);
  const list = (title: string, rows: readonly ModuleTime[]): string =>
    rows.length > 0 ? `<h3>${title}</h3>${rows.map((row) => costRow(show(row.name, 200), row, scale)).join('\n')}` : '';
  const parts = [
    list(`Loaded by ${show(basename(build.finish.project.buildFile))}`, early),
    ...hints.map((hint) => `<p class="cure">Hint: ${show(hint, 1000)}</p>`),
    list('Loaded while tasks ran', late),
    note ? `<p class="soft">${show(note, 1000)}</p>` : '',
  ].join('');
  return parts && `<h2>Loading</h2><section class="card modules">${parts}</section>\n`;
}
