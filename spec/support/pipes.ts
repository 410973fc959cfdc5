const stage = (name: string, [filesIn, filesOut, bytesIn, bytesOut]: number[], more = {}) => ({
  name,
  filesIn,
  filesOut,
  bytesIn,
  bytesOut,
  ...more,
});

/** A script for `play`: `scripts` has one pipe, and `copy` has two, of which one stalled. */
export function withPipes(build, plugin = 'gulp-terser') {
  const at = (line: number) => ({ file: build.path('gulpfile.js'), line });
  const scripts = build.start('scripts').wait(1500).end().task;
  const copy = build.start('copy').wait(100).end().task;
  const [before, after] = [1_300_000, 410_000];
  build.finishWith.pipes = [
    {
      task: copy,
      stages: [stage('src', [0, 200, 0, 4000], { time: 8 }), stage('gulpfile.js:9', [65, 64, 1300, 0], at(9))],
    },
    {
      task: scripts,
      stages: [
        stage('src', [0, 200, 0, before], at(3)),
        stage(plugin, [200, 200, before, after], {
          ...at(4),
          time: 1200.4,
          slowest: { file: `js/${plugin}.js`, time: 310.6 },
        }),
        stage('gulp-concat', [200, 1, after, after], { ...at(5), time: 0.4 }),
        stage('dest', [1, 1, after, after], { ...at(6), time: 99, slowest: { file: 'all.js', time: 99 } }),
      ],
    },
    { task: copy, stages: [stage('gulp-size', [1, 1, 10, 10], { time: 2 })] },
  ];
}
