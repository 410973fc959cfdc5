// `grunt` passes, and `grunt release` fails on a draft. Try --logger=color or --listener=junit with either.
module.exports = function (grunt) {
  require('gulp-ant-loggers/grunt')(grunt);

  grunt.initConfig({
    clean: { out: ['out'] },
    jshint: { options: { eqeqeq: true }, src: ['src/*.js'], drafts: ['drafts/*.js'] },
    concat: { site: { src: ['src/*.js'], dest: 'out/site.js' } },
    uglify: { site: { src: 'out/site.js', dest: 'out/site.min.js' } },
    copy: { page: { src: 'src/index.html', dest: 'out/index.html' } },
    watch: { scripts: { files: ['src/*'], tasks: ['build'] } },
  });

  for (const name of ['clean', 'jshint', 'concat', 'uglify', 'copy', 'watch']) {
    grunt.loadNpmTasks(`grunt-contrib-${name}`);
  }

  grunt.registerTask('build', ['jshint:src', 'concat', 'uglify', 'copy']);
  grunt.registerTask('release', ['clean', 'jshint:drafts', 'build']);
  grunt.registerTask('default', ['clean', 'build']);
};
