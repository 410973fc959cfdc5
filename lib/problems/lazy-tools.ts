type Tools = typeof import('./tools');

let loaded: Tools | undefined;

/** The tools' forms. Most builds never need them. */
export function tools(): Tools {
  try {
    return (loaded ??= require('./tools') as Tools);
  } catch {
    // A task may have removed node_modules, and this package with it.
    return { PRINTED_FORMS: [], ERROR_FORMS: [] };
  }
}
