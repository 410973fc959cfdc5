type Tools = typeof import('./tools');

/** The tools' forms. Most builds never need them. */
export function tools(): Tools {
  try {
    return require('./tools') as Tools;
  } catch {
    // A task may have removed node_modules, and this package with it.
    return { PRINTED_FORMS: [], ERROR_FORMS: [] };
  }
}
