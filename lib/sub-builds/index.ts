// Loaded when a build has a child, or is one.
export { plainOutputOf } from '../children/frames';
export { EventPipe } from './event-pipe';
export { HandshakeWriter } from './handshake-writer';
export { ParentBuild } from './parent-build';
export { SubBuildReceiver } from './receiver';
