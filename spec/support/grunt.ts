import { rmSync } from 'node:fs';
import { onTestFinished } from './cleanup';
import { project } from './project';
import { listen } from './smtp';

const PLUGINS = ['jshint', 'concat', 'clean', 'copy', 'watch', 'uglify'].map((name) => `grunt-contrib-${name}`);

/** One line, so that line numbers stay easy to tell. */
const PRELUDE = `const fs = require('fs'), { configure, log, DefaultLogger } = require('gulp-ant-loggers/api'); module.exports = (grunt) => { const task = grunt.registerTask; if (!process.env.PLAIN) require('gulp-ant-loggers/grunt')(grunt);`;

export const PLAIN = { env: { PLAIN: '1' } };
export const RECORD = '--listener=./recorder.js';

/** A project that has Grunt and no gulp. `source` is the Gruntfile's function after the prelude. */
export function gruntProject(source: string | undefined, files = {}) {
  const app = project(undefined, { files, packages: ['grunt', ...PLUGINS] });
  rmSync(app.path('node_modules/gulp'));
  if (source !== undefined) app.write('Gruntfile.js', `${PRELUDE}${source}\n};`);
  const bin = app.path('node_modules/grunt/bin/grunt');
  const start = (args: string[] = [], options = {}) => app.startCommand(process.execPath, [bin, ...args], options);
  return { ...app, bin, start, grunt: (args: string[] = [], options = {}) => start(args, options).done };
}

/** An SMTP server for one test, and the flags that mail to it, in a spelling that gulp and Grunt both take. */
export async function mailListener() {
  const { mails, port, properties, close } = await listen();
  onTestFinished(close);
  if (!port) throw new Error('The mail server has no port, and the mail would go to the default one.');
  const flags = ['--listener=mail', ...Object.entries(properties).map(([key, value]) => `-D${key}=${value}`)];
  return { mails, properties, flags, subjects: () => mails.map(({ subject }) => subject) };
}
