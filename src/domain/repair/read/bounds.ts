import { anyOf, type Row } from '../../patterns.js';

interface Bounds {
  min?: number;
  max?: number;
}

const NUMERAL = String.raw`\p{Sc}?(?<limit>-?(?:\d{1,3}(?:,\d{3}){1,4}(?!\d)|\d{1,15})(?:\.\d{1,15})?)`;

const bound = (inclusive: Row[], strict: Row[]): RegExp => {
  const frame = { flags: 'iu' };
  const words = `(?:${anyOf(inclusive, frame).source}|(?<strict>${anyOf(strict, frame).source}))`;
  return new RegExp(`${words}(?: of| is|:)? ?${NUMERAL}`, 'iu');
};

const LOWER = bound(
  [
    { text: /between/, example: 'between 1 and 5' },
    { text: /at least/, example: 'at least 1' },
    { text: /\bmin(?:imum)?/, example: 'minimum of 1' },
    { text: /greater than or equal to/, example: 'greater than or equal to 1' },
    { text: /not? (?:be )?less than/, example: 'must not be less than 1' },
    { text: />=/, example: '>= 1' },
    { text: /from/, example: 'from 1 to 5' },
    { text: /range:? \[?/, example: 'range: [1, 5]' },
  ],
  [
    { text: /(?<!not? (?:be )?)(?:greater|more) than/, example: 'greater than 0' },
    { text: />/, example: '> 0' },
  ],
);
const UPPER = bound(
  [
    { text: /between \S{1,30} and/, example: 'between 1 and 5' },
    { text: /at most/, example: 'at most 5' },
    { text: /\bmax(?:imum)?/, example: 'maximum is 5' },
    { text: /less than or equal to/, example: 'less than or equal to 5' },
    { text: /not? (?:be )?(?:greater|more) than/, example: 'no more than 5' },
    { text: /<=/, example: '<= 5' },
    { text: /(?:from|range:?) \S{1,20}(?: to|,(?= ))/, example: 'from 1 to 5' },
  ],
  [
    { text: /(?<!not? (?:be )?)less than/, example: 'less than 6' },
    { text: /</, example: '< 6' },
  ],
);

/** A strict bound is moved inwards by the least that a double can tell, so that all bounds are inclusive. */
function limitIn(text: string, pattern: RegExp, inwards: 1 | -1): number | undefined {
  const { limit, strict } = pattern.exec(text)?.groups ?? {};
  if (limit === undefined) return undefined;
  const size = Number(limit.replaceAll(',', ''));
  return strict ? size + inwards * (Math.abs(size) * Number.EPSILON || Number.MIN_VALUE) : size;
}

/** The range that a complaint states for a number. */
export function rangeIn(text: string): Bounds {
  const bySign = /positive/i.test(text)
    ? Number.MIN_VALUE
    : /non-negative|unsigned|\bu(?:int|\d)/i.test(text)
      ? 0
      : undefined;
  const [min, max] = [limitIn(text, LOWER, 1) ?? bySign, limitIn(text, UPPER, -1)];
  return { ...(min !== undefined && { min }), ...(max !== undefined && { max }) };
}

/** The least length that a complaint states for a text. */
export function lengthIn(text: string): Bounds {
  const length = /(?:at least|exactly|minimum(?: length)?(?: of)?|\ban?|of) (\d{1,6})[- ](?:char|digit)/i.exec(
    text,
  )?.[1];
  return length ? { min: Number(length) } : {};
}
