// Joins the Grunt that is loading a Gruntfile to a session, for as long as the process lives.
import { dirname, resolve } from 'node:path';
import { outlastMuting } from './muting';
import type { Host } from '../../build/host';
import type { Observer } from '../../session/observer';
import { hideFramesIn } from '../../problems/stack';
import { callers } from '../../process/callers';
import { undoAll } from '../../process/patch';
import { commandLineOf, keepFlagsIntact } from './arguments';
import { followChildGrunts } from './child-grunts';
import { followFailures } from './failures';
import { type Grunt, isGrunt } from './grunt';
import { Printing } from './log';
import { followQueue } from './queue';
import { Runs } from './runs';
import { Rebuilds } from './watch';

const cures = (): typeof import('./cures') => require('./cures') as typeof import('./cures');

const unused = (): typeof import('./cures/unused') => require('./cures/unused') as typeof import('./cures/unused');

const GRUNT: Omit<Host, 'advise' | 'adviseOnUnused'> = {
  name: 'Grunt',
  completionHint: 'Did you forget to call the function that this.async() returns?',
  definitionOf(word) {
    // `jshint:src` is defined where `jshint` is registered or, if it is a plugin's, where that is configured.
    const [task] = word.split('\\:');
    return `register(?:Multi)?Task\\(\\s*['"\`](?:${word}|${task})['"\`]|(?<![\\w$-])['"]?${task}['"]?\\s*:\\s*[{[]`;
  },
};

const GRUNT_PACKAGES = /node_modules[\\/](?:grunt|grunt-cli|grunt-legacy-(?:log|util)|liftup|hooker)[\\/]/;

const PART = "Grunt's tasks";

function gruntfileOf(grunt: Grunt): string {
  const given = grunt.option('gruntfile');
  const found = typeof given === 'string' ? given : grunt.file.findup('Gruntfile.{js,cjs,coffee}', { nocase: true });
  return resolve(found ?? 'Gruntfile.js');
}

/** Whether the command, or a script's call of `grunt.tasks`, is loading the Gruntfile. */
function isAboutToRun(grunt: Grunt): boolean {
  const isCommand = grunt.option('tasks') === grunt.cli.options.tasks;
  return isCommand || callers().some(({ file }) => /[\\/]grunt[\\/]lib[\\/]grunt\.js$/.test(file));
}

export function attachGrunt(observer: Observer, grunt: unknown): void {
  if (!isGrunt(grunt))
    throw new TypeError(
      "gulp-ant-loggers/grunt needs the Gruntfile's argument. Write require('gulp-ant-loggers/grunt')(grunt).",
    );
  // A watcher loads a changed Gruntfile again. And in another host's process, Grunt is the work of one of its tasks.
  const hasBuild = (): boolean => observer.sessions.some(({ launch }) => launch.commandLine);
  if (hasBuild()) return;
  if (isAboutToRun(grunt)) return openSession(observer, grunt);

  // Somebody may only want to read the Gruntfile. `grunt.tasks` calls `options` before it queues the first task.
  const { patches } = observer.state;
  const undo = undoAll(
    ['options', 'start'].map((method) =>
      patches.patch(grunt.task, method, PART, (call) => {
        undo();
        if (!hasBuild()) openSession(observer, grunt);
        return call.instead(() => Reflect.apply(Reflect.get(grunt.task, method), call.self, call.args));
      }),
    ),
  );
}

export function openSession(observer: Observer, grunt: Grunt, when?: 'before the Gruntfile'): void {
  // These load the Gruntfile only to list its tasks.
  if (grunt.option('help') || grunt.option('version')) return;
  const buildFile = gruntfileOf(grunt);
  const base = grunt.option('base');
  // Grunt leaves the folder in which the command was typed, and keeps no note of it.
  const baseDir = when ? resolve(typeof base === 'string' ? base : dirname(buildFile)) : process.cwd();
  const words = process.argv.slice(2);
  const commandLine = commandLineOf(grunt, words);
  const session = observer.openSession({
    host: {
      ...GRUNT,
      advise: (symptoms, run) => cures().advise(symptoms, run, grunt),
      adviseOnUnused: (name, passed) => unused().adviseOnUnused(name, passed, grunt),
    },
    buildFile,
    baseDir,
    launchDir: baseDir,
    commandLine,
  });
  keepFlagsIntact(grunt, words, observer.state.patches, () => session.setup.readsFlags);
  const runs = new Runs(session);
  const rebuilds = new Rebuilds(grunt, session, observer.state.patches);
  const current = followQueue(grunt, session, runs, rebuilds, observer);
  const printing = new Printing(grunt, session, observer);
  followFailures(grunt, observer.state.patches, runs, printing, current);
  followChildGrunts(grunt, session, runs, rebuilds, printing, observer);
  // Grunt runs one task at a time.
  observer.scopes.findOwnersWith(() => current()?.task);
  hideFramesIn(GRUNT_PACKAGES);
  observer.whileObserving(() => outlastMuting(observer));
}
