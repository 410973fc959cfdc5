const starts = new Map();
let slowest;

/** Names the slowest task at the end of the build. */
export default {
  buildStarted() {
    starts.clear();
    slowest = undefined;
  },
  taskStarted({ task, time }) {
    starts.set(task, time);
  },
  taskFinished({ task, time }) {
    const took = time - starts.get(task);
    if (!slowest || took > slowest.took) slowest = { name: task.name, took };
  },
  buildFinished() {
    if (slowest) console.log(`Slowest task: ${slowest.name} (${slowest.took} ms)`);
  },
};
