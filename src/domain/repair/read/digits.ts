import type { Want } from '../want.js';

const NUMBERS = ['zero', 'one', 'two', 'three', 'four', 'five', 'six', 'seven', 'eight', 'nine'];
const COUNT = String.raw`(\d{1,2}|${NUMBERS.join('|')})`;

const PLACES = [
  String.raw`\b${COUNT}[ -](?:decimals?\b|fraction(?:al)? digits?|d\.?p\b|(?:digits?|places?|numbers?) (?:after|to the right of|behind) (?:the )?(?:decimal|comma|point))`,
  String.raw`(?:decimal[ _](?:places|digits|precision)|decimals|fraction(?:al)? digits|\bscale)\W{1,3}(?:[a-z]{1,9} ){0,5}${COUNT}\b(?!\.\d)`,
  String.raw`<\d{1,2} digits>\.<${COUNT} digits>`,
].map((source) => new RegExp(source, 'i'));

const NO_PLACES = /\b(?:no|without|not (?:have|contain|support|allow)(?: any)?) decimal(?:s| places?)\b/i;

/** These name a kind of number in passing, and ask for another value, not another type. */
const ABOUT_THE_VALUE =
  /decimal (?:places?|digits?|precision)|too many decimals|(?<!double )\bprecision\b|significant (?:digits|figures)|digits in total|multiple of|divisible by|increments? of|\b(?:even|odd|prime) (?:number|integer)/i;

/** What a complaint asks of a number's digits. No change of type answers it. */
export function digitsWantedIn(words: string): Want | undefined {
  if (NO_PLACES.test(words)) return { kind: 'rounded', places: 0 };
  const count = PLACES.map((pattern) => pattern.exec(words)?.[1]?.toLowerCase()).find(Boolean);
  const step = /(?:multiple|increments?) of 0\.(0{0,9}1)\b/i.exec(words)?.[1];
  const places = count === undefined ? step?.length : NUMBERS.includes(count) ? NUMBERS.indexOf(count) : Number(count);
  if (places !== undefined && places <= 20) return { kind: 'rounded', places };
  return ABOUT_THE_VALUE.test(words) ? { kind: 'other_value' } : undefined;
}
