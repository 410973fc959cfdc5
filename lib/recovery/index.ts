// Loaded when a build has something that its death would lose.
export { Keeper } from './keeper';
export { removeStaleReport } from './stale-reports';
