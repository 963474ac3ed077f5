import { anyOf, eachOf } from '../../patterns.js';
import type { Want } from '../want.js';

const NUMBERS = ['zero', 'one', 'two', 'three', 'four', 'five', 'six', 'seven', 'eight', 'nine'];
const COUNT = String.raw`(\d{1,2}|${NUMBERS.join('|')})`;

const AFTER_POINT = '(?:digits?|places?|numbers?) (?:after|to the right of|behind) (?:the )?(?:decimal|comma|point)';

const SCALE = String.raw`(?:decimal[ _](?:places|digits|precision)|decimals|fraction(?:al)? digits|\bscale)`;

const PLACES = eachOf(
  [
    {
      text: String.raw`\b${COUNT}[ -](?:decimals?\b|fraction(?:al)? digits?|d\.?p\b|${AFTER_POINT})`,
      example: 'at most two digits after the decimal point',
    },
    {
      text: String.raw`${SCALE}\W{1,3}(?:[a-z]{1,9} ){0,5}${COUNT}\b(?!\.\d)`,
      example: 'decimal places must not exceed 2',
    },
    { text: String.raw`<\d{1,2} digits>\.<${COUNT} digits>`, example: '<6 digits>.<2 digits> expected' },
  ],
  { flags: 'i' },
);

const NO_PLACES = /\b(?:no|without|not (?:have|contain|support|allow)(?: any)?) decimal(?:s| places?)\b/i;

/** These name a kind of number in passing, and ask for another value, not another type. */
const ABOUT_THE_VALUE = anyOf(
  [
    { text: /decimal (?:places?|digits?|precision)/, example: 'wrong number of decimal places' },
    { text: /too many decimals/, example: 'has too many decimals' },
    { text: /(?<!double )\bprecision\b/, example: 'exceeds the precision' },
    { text: /significant (?:digits|figures)/, example: 'six significant figures' },
    { text: /digits in total/, example: 'no more than 8 digits in total' },
    { text: /multiple of/, example: 'must be a multiple of 5' },
    { text: /divisible by/, example: 'must be divisible by 5' },
    { text: /increments? of/, example: 'in increments of 5' },
    { text: /\b(?:even|odd|prime) (?:number|integer)/, example: 'must be an even number' },
  ],
  { flags: 'i' },
);

/** What a complaint asks of a number's digits. No change of type answers it. */
export function digitsWantedIn(words: string): Want | undefined {
  if (NO_PLACES.test(words)) return { kind: 'rounded', places: 0 };
  const count = PLACES.map((pattern) => pattern.exec(words)?.[1]?.toLowerCase()).find(Boolean);
  const step = /(?:multiple|increments?) of 0\.(0{0,9}1)\b/i.exec(words)?.[1];
  const places = count === undefined ? step?.length : NUMBERS.includes(count) ? NUMBERS.indexOf(count) : Number(count);
  if (places !== undefined && places <= 20) return { kind: 'rounded', places };
  return ABOUT_THE_VALUE.test(words) ? { kind: 'other_value' } : undefined;
}
