/**
 * A `tentative` line may turn out to be the first frame of a progress display. One that is `on screen` stands on the
 * terminal already, and is not printed again.
 */
export type LineKind = 'final' | 'tentative' | 'on screen';
