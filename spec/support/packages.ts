import { project } from './project';

/** What the gulpfiles get beyond the usual prelude. `sub('ui', 'test')` runs gulp in the folder ui. */
const HELPERS = `const inherit = { stdio: 'inherit' }, gulpIn = (cwd, ...args) => [process.env.NODE, [process.env.GULP, ...args], { cwd, ...inherit }], sub = (...args) => cp.spawn(...gulpIn(...args)), ended = (child) => new Promise((resolve) => child.on('exit', resolve)), tell = (name) => fs.writeFileSync(name, '');`;

/** A project with further gulpfiles, by their folders. Each such package has the name of its folder. */
export function withPackages(source: string, packages: Record<string, string>, options = {}) {
  const app = project('', options);
  const prelude = app.read('gulpfile.js') + HELPERS;
  app.write('gulpfile.js', prelude + source);
  for (const [folder, text] of Object.entries(packages)) app.write(`${folder}/gulpfile.js`, prelude + text);
  return app;
}
