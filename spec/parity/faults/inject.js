// Preloaded. Names each patch by the place that makes it, notes which are made and called, and makes one of them throw.
const { openSync, writeSync } = require('node:fs');
const { join } = require('node:path');

const { PACKAGE, FAULT, WHEN, NOTES } = process.env;
// Grunt would hand this file on to its children.
process.execArgv = [];
const { Patches } = require(join(PACKAGE, 'dist/process/patch.js'));
const { wrap } = Patches.prototype;
const noted = new Set();
const notes = openSync(NOTES, 'w');

function note(line) {
  if (!noted.has(line)) writeSync(notes, `${line}\n`);
  noted.add(line);
}

function maker() {
  const frames = new Error().stack.split('\n').slice(2);
  return /[\w.-]+:\d+:\d+/.exec(frames.find((frame) => !frame.includes('Patches.')))[0];
}

Patches.prototype.wrap = function (original, part, around, ...rest) {
  const id = `${part}, at ${maker()}`;
  note(`made ${id}`);
  return wrap.call(
    this,
    original,
    part,
    (call) => {
      note(`called ${id}`);
      if (id !== FAULT) return around(call);
      if (WHEN === 'after') around(call);
      note('thrown');
      throw new Error('injected');
    },
    ...rest,
  );
};
