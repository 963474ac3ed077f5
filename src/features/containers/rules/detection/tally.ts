import { SKIP_REASONS, type SkipReason } from './symptom.js';

export interface Tally {
  entries: number;
  faults: number;
  skipped: Record<SkipReason, number>;
}

const WORDS: Record<SkipReason, string> = { binary: 'binary', too_long: 'over 2 MB', broken_json: 'broken JSON' };

export function emptyTally(): Tally {
  return { entries: 0, faults: 0, skipped: { binary: 0, too_long: 0, broken_json: 0 } };
}

export function describeSkip(reason: SkipReason): string {
  return WORDS[reason];
}

/** Undefined where nothing was skipped. */
export function describeSkipped({ skipped }: Tally): string | undefined {
  const counts = SKIP_REASONS.filter((reason) => skipped[reason] > 0).map(
    (reason) => `${skipped[reason]} ${WORDS[reason]}`,
  );
  return counts.length > 0 ? `Skipped: ${counts.join(', ')}.` : undefined;
}
