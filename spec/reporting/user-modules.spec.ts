import { expect, test } from 'vitest';
import { messages, occurrences, project, RECORD } from '../support/project';

const HELLO = `exports.default = async () => { console.log('hi'); console.debug('detail'); await pause(30); };`;
const METHOD = `messageLogged({ message }) { console.log('NAME heard ' + message); }`;

test.concurrent(
  'a listener can be an object, a class or a named export, in a file or a package of either kind, and gets every priority',
  async () => {
    const modules = [
      ['./object.js', 'object.js', `module.exports = { ${METHOD} };`],
      ['tools/class.js', 'tools/class.js', `module.exports = class { ${METHOD} };`],
      ['./named', 'named.js', `exports.Ears = class { ${METHOD} };`],
      ['./class.mjs', 'class.mjs', `export default class { ${METHOD} }`],
      ['./awaiting.mjs', 'awaiting.mjs', `await 0; export function ${METHOD}`],
      ['ears', 'node_modules/ears/index.js', `module.exports = { ${METHOD} };`],
      ['import-only', 'node_modules/import-only/main.js', `export default { ${METHOD} };`],
    ];
    const app = project(HELLO, {
      files: { 'node_modules/import-only/package.json': '{ "type": "module", "exports": { "import": "./main.js" } }' },
    });
    for (const [name, file, source] of modules) app.write(file, source.replace('NAME', name));
    const { status, stdout } = await app.gulp(modules.flatMap(([name]) => ['--listener', name]));
    const heard = ['hi', 'detail'].flatMap((text) => modules.map(([name]) => `${name} heard ${text}`));
    expect([status, stdout.match(/.* heard .*/g)]).toEqual([0, heard]);
  },
);

test.concurrent('a logger gets the streams, the level and emacs mode, and only messages up to the level', async () => {
  const logger = `module.exports = class { setOutputPrintStream(out) { this.out = out; } setErrorPrintStream(err) { this.err = err; }
    setMessageOutputLevel(level) { this.level = level; } setEmacsMode(emacs) { this.emacs = emacs; }
    messageLogged({ message }) { this.out.write(message + ' '); } buildFinished() { this.err.write(this.level + ' ' + this.emacs); } };`;
  const app = project(HELLO, { files: { 'x.js': logger } });
  await app.gulp(['--logger', './x.js', '--emacs', '-l', 'logs/out.log']);
  expect(app.read('logs/out.log')).toBe('hi info true');
});

test.concurrent.each([
  [
    'exports nothing of use',
    'module.exports = { a: 1 };',
    'The listener "./x.js" must be an object or a class with at least one of buildStarted',
  ],
  [
    'does not load',
    'require("not-installed");',
    `Cannot load the listener "./x.js": Cannot find module 'not-installed'`,
  ],
  [
    'throws when it is made',
    'module.exports = class { constructor() { throw new Error("no key"); } };',
    'Cannot create the listener "./x.js": no key',
  ],
])('a module that %s stops the run', async (_, source, message) => {
  const { status, all } = await project(HELLO, { files: { 'x.js': source } }).gulp(['--listener', './x.js']);
  expect([status, all]).toEqual([1, expect.stringContaining(message)]);
  expect(all).not.toContain('[default] hi');
});

test.concurrent(
  'a listener that throws, rejects or writes on the event is reported once and hurts nobody',
  async () => {
    const app = project(`class Thrower { messageLogged(event) { event.message = 'spoilt'; throw new Error('thrown'); } }
    configure({ listeners: [Thrower, { async messageLogged() { throw new Error('rejected'); } }] }); ${HELLO}`);
    const { status, stderr } = await app.gulp(RECORD);
    expect([status, occurrences(stderr, 'thrown'), occurrences(stderr, 'rejected')]).toEqual([0, 1, 1]);
    expect(stderr).toContain('The listener Thrower failed');
    expect(messages(app.events())).toEqual(['default info hi', 'default verbose detail']);
  },
);

test.concurrent('a listener that prints, now or later, causes no loop', async () => {
  const app = project(`configure({ listeners: [{ messageLogged() {
      console.log('echo'); process.stdout.write('echo\\n'); log.info('echo'); setImmediate(() => console.log('echo')); } }] });
    exports.default = async () => { process.stdout.write('raw\\n'); console.log('hi'); await pause(30); };`);
  expect(occurrences((await app.gulp(RECORD)).stdout, 'echo\n')).toBe(8);
  expect(messages(app.events())).toEqual(['default info raw', 'default info hi']);
});
