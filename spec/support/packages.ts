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

export const INNER = `exports.inner = (done) => { console.log('out'); console.error('err'); done(process.env.FAIL); };`;

/** A gulpfile whose default task runs a shell command, and keeps what that has printed. */
export const reading = (command: string, setting = '') =>
  withPackages(
    `${setting} ${INNER}
    exports.default = async () => {
      const { status, stdout, stderr } = cp.spawnSync(${JSON.stringify(command)}, { shell: true, encoding: 'utf8' });
      fs.writeFileSync('seen.txt', ['status ' + status, stdout, stderr].join('\\n---\\n'));
      fs.writeFileSync('files.txt', fs.readdirSync('.').join(' '));
    };`,
    {},
  );
