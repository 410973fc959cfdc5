// Loaded when a build has a child, or is one.
export { plainOutputOf } from '../children/frames';
export { handshakeFor } from './parent-handshake';
export { SubBuildReceiver } from './receiver';
export { SubBuildSender } from './sender';
export { allowsSubBuilds, parentSettingsOf, subBuildSettings } from './settings';
