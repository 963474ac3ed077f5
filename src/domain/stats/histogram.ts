/** The upper bounds of the bins, in seconds. Stored sums are named after them, so bounds may be added but not changed. */
export const RECOVERY_BOUNDS = [
  0.25, 0.5, 1, 2, 3, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 14_400, 28_800, 86_400, 259_200,
  604_800,
];
export const MODEL_BOUNDS = [0.25, 0.5, 1, 2, 3, 5, 7.5, 10, 15, 20, 30, 60, 120];

export const LAST_BIN = '+Inf';

export function binOf(bounds: readonly number[], seconds: number): string {
  return String(bounds.find((bound) => seconds <= bound) ?? LAST_BIN);
}

/** Estimated as Prometheus does it: values are taken to lie evenly in their bin, and none beyond the last bound. */
export function quantile(bounds: readonly number[], countIn: (bin: string) => number, share: number): number | null {
  const counts = bounds.map((bound) => countIn(String(bound)));
  const total = counts.reduce((sum, count) => sum + count, countIn(LAST_BIN));
  if (total === 0) return null;
  let left = total * share;
  for (const [index, count] of counts.entries()) {
    const lower = bounds[index - 1] ?? 0;
    if (count >= left) return lower + ((bounds[index] as number) - lower) * (left / count);
    left -= count;
  }
  return bounds.at(-1) as number;
}
