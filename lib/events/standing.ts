/**
 * How a line of output comes. A `tentative` one may turn out to be the first frame of a picture. A `drawn` one stands on the
 * terminal already.
 */
export type Standing = 'final' | 'tentative' | 'drawn';
