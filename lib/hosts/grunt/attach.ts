// Joins the Grunt that is loading a Gruntfile to a session, for as long as the process lives.
import { resolve } from 'node:path';
import { outlastMuting } from './muting';
import type { Host } from '../../build/host';
import type { Observer } from '../../session/observer';
import { hideFramesIn } from '../../problems/stack';
import { commandLineOf } from './arguments';
import { followFailures } from './failures';
import { type Grunt, isGrunt } from './grunt';
import { Printing } from './log';
import { followQueue } from './queue';
import { Runs } from './runs';

const GRUNT: Host = {
  name: 'Grunt',
  completionHint: 'Did you forget to call the function that this.async() returns?',
  definitionOf(word) {
    // `jshint:src` is defined where `jshint` is registered or, if it is a plugin's, where that is configured.
    const [task] = word.split('\\:');
    return `register(?:Multi)?Task\\(\\s*['"\`](?:${word}|${task})['"\`]|(?<![\\w$-])['"]?${task}['"]?\\s*:\\s*[{[]`;
  },
};

const GRUNT_PACKAGES = /node_modules[\\/](?:grunt|grunt-cli|grunt-legacy-(?:log|util)|liftup|hooker)[\\/]/;

const attached = new WeakSet<Grunt>();

function gruntfileOf(grunt: Grunt): string {
  const given = grunt.option('gruntfile');
  const found = typeof given === 'string' ? given : grunt.file.findup('Gruntfile.{js,cjs,coffee}', { nocase: true });
  return resolve(found ?? 'Gruntfile.js');
}

export function attachGrunt(observer: Observer, grunt: unknown): void {
  if (!isGrunt(grunt))
    throw new TypeError(
      "gulp-ant-loggers/grunt needs the Gruntfile's argument. Write require('gulp-ant-loggers/grunt')(grunt).",
    );
  // A watcher loads a changed Gruntfile again. --help and --version load it only to list its tasks.
  if (attached.has(grunt) || grunt.option('help') || grunt.option('version')) return;
  attached.add(grunt);

  // Grunt has left the folder in which the command was typed, and keeps no note of it.
  const baseDir = process.cwd();
  const commandLine = commandLineOf(grunt, process.argv.slice(2));
  const session = observer.openSession({
    host: GRUNT,
    buildFile: gruntfileOf(grunt),
    baseDir,
    launchDir: baseDir,
    commandLine,
  });
  const runs = new Runs(session);
  const current = followQueue(grunt, session, runs, observer);
  followFailures(grunt, observer.state.patches, runs, new Printing(grunt, session, observer), current);
  // Grunt runs one task at a time.
  observer.scopes.findOwnersWith(() => current()?.task);
  hideFramesIn(GRUNT_PACKAGES);
  observer.whileObserving(() => outlastMuting(observer));
}
