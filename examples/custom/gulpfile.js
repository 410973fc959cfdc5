// gulp --logger ./symbol-logger.js --listener ./slowest.mjs
require('gulp-ant-loggers');

const { setTimeout: pause } = require('node:timers/promises');
const { parallel } = require('gulp');

async function quick() {
  console.log('Nothing to do');
}

async function slow() {
  await pause(100);
  console.warn('That took a while');
}

exports.default = parallel(quick, slow);
