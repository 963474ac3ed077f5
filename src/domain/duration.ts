import ms, { type StringValue } from 'ms';

const UNITS = new Map<string, number>();

/**
 * A duration in several parts, such as "1m53.9s", which `ms` cannot read by itself. `part` is a global pattern that
 * captures an amount and a unit, so each caller says which spellings it takes. "An hour" is one hour.
 */
export function totalMs(text: string, part: RegExp): number | undefined {
  let total: number | undefined;
  for (const [, amount = '', unit = ''] of text.matchAll(part)) {
    total = (total ?? 0) + (/^[a-z]/i.test(amount) ? 1 : Number(amount)) * unitMs(unit);
  }
  return total;
}

/** Remembered, since log lines ask by the million. */
function unitMs(unit: string): number {
  const name = unit.toLowerCase();
  if (!UNITS.has(name)) UNITS.set(name, ms(`1${name.replace(/^millis?$/, 'ms')}` as StringValue));
  return UNITS.get(name) as number;
}
