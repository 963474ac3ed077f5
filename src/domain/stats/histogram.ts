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

/** Each fine bin is this much above the one before, so a value is within 2% of its bin's name. */
const GROWTH = 1.04;

/** For percentiles. A fine bin is named after a value in it, and lies wholly inside one of the bins of `bounds`. */
export function fineBinOf(bounds: readonly number[], seconds: number): string {
  const rounded = seconds > 0 ? Number((GROWTH ** Math.round(Math.log(seconds) / Math.log(GROWTH))).toPrecision(4)) : 0;
  const lower = bounds.findLast((bound) => bound < seconds) ?? -1;
  const upper = bounds.find((bound) => seconds <= bound) ?? Number.POSITIVE_INFINITY;
  return String(rounded <= lower ? lower * 1.001 : Math.min(rounded, upper));
}

export type Bins = readonly { label: string; value: number }[];

/**
 * The least value that `share` of all values do not exceed. What was counted before there were fine bins is known only
 * by its wide one, and is taken to lie in the middle of that.
 */
export function quantile(bounds: readonly number[], wide: Bins, fine: Bins, share: number): number | null {
  const unplaced = new Map<string, number>();
  const count = (bin: string, by: number): unknown => unplaced.set(bin, (unplaced.get(bin) ?? 0) + by);
  for (const { label, value } of wide) count(label, value);
  for (const { label, value } of fine) count(binOf(bounds, Number(label)), -value);
  const middle = (bin: string): number => {
    const index = bounds.indexOf(Number(bin));
    return index < 0 ? (bounds.at(-1) as number) : ((bounds[index - 1] ?? 0) + Number(bin)) / 2;
  };
  const points = [
    ...fine.map(({ label, value }) => ({ seconds: Number(label), value })),
    ...[...unplaced].map(([bin, value]) => ({ seconds: middle(bin), value })),
  ]
    .filter(({ value }) => value > 0)
    .sort((a, b) => a.seconds - b.seconds);
  let left = share * points.reduce((sum, { value }) => sum + value, 0) - 1e-9;
  for (const { seconds, value } of points) {
    left -= value;
    if (left <= 0) return seconds;
  }
  return null;
}
