const UNITS: [unit: string, seconds: number][] = [
  ['d', 86_400],
  ['h', 3600],
  ['min', 60],
  ['s', 1],
];

/** A measured duration. It takes a unit only where it has two of them, so that rounding moves it by 2.5% at most. */
export function spellSeconds(seconds: number): string {
  const [unit, size] = UNITS.find(([, each]) => seconds >= 2 * each) ?? ['ms', 0.001];
  const amount = seconds / size;
  return `${Number(amount.toFixed(amount < 20 ? 1 : 0))} ${unit}`;
}
