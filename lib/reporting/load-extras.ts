/** Log files, grouping and the user's own loggers are loaded when first needed. */
export const extras = (): typeof import('./extras') => require('./extras') as typeof import('./extras');
