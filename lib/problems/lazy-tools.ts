type Tools = typeof import('./tools');

/** The tools' forms. Most builds never need them. */
export function tools(): Tools {
  return require('./tools') as Tools;
}
