/** The folders of lib/. Each may import only from those before it, so that data flows one way. */
const LAYERS = [
  'events',
  'system',
  'secrets',
  'problems',
  'options',
  'console',
  'lines',
  'process',
  'children',
  'loggers',
  'reporting',
  'recovery',
  'build',
  'sub-builds',
  'session',
  'hosts',
  'cli',
];

const inside = (folders) => `^lib/(?:${folders.join('|')})/`;

const rules = [
  { name: 'no-cycle', from: {}, to: { circular: true } },
  { name: 'known-folder', from: { path: '^lib/[^/]+/', pathNot: inside(LAYERS) }, to: {} },
  ...LAYERS.slice(0, -1).map((layer, index) => ({
    name: 'one-way',
    from: { path: inside([layer]) },
    to: { path: inside(LAYERS.slice(index + 1)) },
  })),
  {
    name: 'loggers-are-handed-their-streams',
    from: { path: inside(['loggers', 'reporting']) },
    to: { path: inside(['console', 'process', 'children']) },
  },
];

module.exports = {
  forbidden: rules.map((rule) => ({ ...rule, severity: 'error' })),
  // Imports of types count too.
  options: { includeOnly: '^lib/', tsPreCompilationDeps: true },
};
