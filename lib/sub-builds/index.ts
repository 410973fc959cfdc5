// Loaded when a build has a sub-build, or is one.
export { plainOutputOf } from '../children/frames';
export { EventPipe } from './event-pipe';
export { ParentBuild } from './parent-build';
export { SubBuildReceiver } from './receiver';
