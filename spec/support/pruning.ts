import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE, ROOT } from './project';

/** A task that does what `npm prune --omit=dev` does to a project without other dependencies. */
export const PRUNE = `async function prune() { fs.rmSync(__dirname + '/node_modules', { recursive: true }); }`;

/** Links lead out of node_modules, and so outlive its removal. This installs real copies of the package and of `names`. */
export function installCopies(app, names: string[]) {
  const own = app.path('node_modules/gulp-ant-loggers');
  rmSync(own);
  for (const name of ['dist', 'package.json']) cpSync(join(PACKAGE, name), join(own, name), { recursive: true });
  for (const name of names) {
    const [source, copy] = [join(ROOT, 'node_modules', name), app.path(`node_modules/${name}`)];
    rmSync(copy, { force: true });
    cpSync(source, copy, { recursive: true, dereference: true });
    for (const each of Object.keys(JSON.parse(readFileSync(join(source, 'package.json'), 'utf8')).dependencies ?? {}))
      if (!app.exists(`node_modules/${each}`)) app.link(each, join(ROOT, 'node_modules', each));
  }
  for (const name of ['picocolors', 'dot-properties']) app.link(name, join(ROOT, 'node_modules', name));
}
