// Sources for the builds, sound and broken. A mistake is always on the second line.
export const SCRIPT = { 'src/a.js': 'const twice = (n) => n * 2;\nconsole.log(twice(2));\n' };
export const BAD_SCRIPT = { 'src/a.js': '\nlet x = ;\n' };

export const STYLES = { 'src/a.css': 'a { color: red }\nb { color: blue }\n' };
export const BAD_STYLES = { 'src/a.css': '\na { color: red\n' };

export const mochaTest = (sum: number) => ({
  'test/sum.js': `describe('sum', () => it('adds', () => {\n  require('assert').strictEqual(1 + 1, ${sum});\n}));\n`,
});

/** An expression for a promise that gets /a.css from a server of the build's own, and prints it. */
export const get = (server: string) =>
  `fetch('http://127.0.0.1:' + ${server}.address().port + '/a.css').then((reply) => reply.text()).then((text) => console.log('served', text))`;

export const ROLLUP = 'node node_modules/rollup/dist/bin/rollup src/a.js --file out/a.js';
