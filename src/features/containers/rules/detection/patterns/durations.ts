import { totalMs } from '../../../../../domain/duration.js';

/** One group: a duration as people, Go and Java write it, such as `4.2 sec`, `1m53.9s` or `1,250ms`. */
export const DURATION =
  '(?<![\\w.,])((?:\\d{1,4}h)?(?:\\d{1,4}m)?(?:\\d{1,4}s(?=\\d))?\\d[\\d,]{0,11}(?:\\.\\d{1,18})? ?(?:ms(?:ec)?|milli(?:second)?|s|sec|second|min|minute)s?|\\d{1,4}\\.\\dm)\\b';

const PART = /([\d.]+) ?(ms|milli|[hms])/g;

export function inMs(duration = ''): number {
  return totalMs(duration.replace(/,(?=\d{3}\b|\d{3}\D)/g, '').replace(',', '.'), PART) ?? 0;
}
