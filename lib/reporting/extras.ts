// What a build with only a console logger never needs.
export { claimFile } from '../loggers/files/claim';
export { isSpecial } from '../loggers/files/report-file';
export { Grouper } from '../loggers/grouper';
export { readBaseline } from '../loggers/summary/baseline';
export { isEmptyOrLog } from '../options/earlier-log';
export { DelayedMessages } from './delayed-messages';
export { LogFile } from './log-file';
export { isParents } from './shared-files';
export { createCustom, importModules, nameOf } from './user-modules';
