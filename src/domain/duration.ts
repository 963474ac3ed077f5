import ms, { type StringValue } from 'ms';

/**
 * A duration in several parts, such as "1m53.9s", which `ms` cannot read by itself. `part` is a global pattern that
 * captures an amount and a unit, so each caller says which spellings it takes. "An hour" is one hour.
 */
export function totalMs(text: string, part: RegExp): number | undefined {
  let total: number | undefined;
  for (const [, amount = '', unit = ''] of text.matchAll(part)) {
    const unitMs = ms(`1${unit.replace(/^millis?$/i, 'ms')}` as StringValue);
    total = (total ?? 0) + (/^[a-z]/i.test(amount) ? 1 : Number(amount)) * unitMs;
  }
  return total;
}
