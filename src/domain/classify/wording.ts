import type { FailureError } from '../failure.js';

/** One way in which errors say a thing. */
export interface Wording {
  /** Holds no unbounded gap and no nested repeat, which keeps matching linear. */
  pattern: RegExp;
  /** An error, or just its message, that the pattern matches. A test checks every one. */
  example: string | FailureError;
  /** The earlier rule that decides the example instead. */
  outrankedBy?: string;
}

const joined = new WeakMap<readonly Wording[], RegExp[]>();

export function hasWording(words: string, wordings: readonly Wording[]): boolean {
  let patterns = joined.get(wordings);
  if (!patterns) {
    patterns = join(wordings);
    joined.set(wordings, patterns);
  }
  return patterns.some((pattern) => pattern.test(words));
}

/** One pass over the text for all the rows that have the same flags is faster than one for each row. */
function join(wordings: readonly Wording[]): RegExp[] {
  return [...new Set(wordings.map(({ pattern }) => pattern.flags))].map((flags) =>
    anyOf(
      wordings.filter(({ pattern }) => pattern.flags === flags),
      flags,
    ),
  );
}

export function anyOf(wordings: readonly Wording[], flags?: string): RegExp {
  return new RegExp(wordings.map(({ pattern }) => pattern.source).join('|'), flags);
}

/** One pattern written in parts, for a wording that does not fit on a line. It has the flags of the last part. */
export function inOrder(...parts: RegExp[]): RegExp {
  return new RegExp(parts.map(({ source }) => `(?:${source})`).join(''), parts.at(-1)?.flags);
}

/** Matches any one of a list of words, written with commas between them. */
export function oneOf(words: string): RegExp {
  return new RegExp(words.split(/,\s+/).join('|'));
}

const NAMING_WORD = oneOf(
  String.raw`value, field(?: name:)?, property, column, parameter, param, argument, option, attribute, variable, node,
  relation, table, constraint, reading, identifier, at, got, received, for type \w{1,20}:, (?:value|name):`,
);

/** A quoted name or value after one of those words is the user's: a field called "timeout" is not a timeout. */
const QUOTED_NAME = new RegExp(String.raw`\b(${NAMING_WORD.source}) (["'\x60])[^\n]{0,120}?\2`, 'gi');

const JUDGED = /(?<![\w"'`])(["'`])[^\n"'`]{1,120}\1/;
const JUDGEMENT = /(?= (?:is not|was not|is an? invalid|is invalid|is required|must|already|does not))/;
const NOT_FOUND = /(?<=\bno such [\w. ]{1,30}: )(?<quote>["'`])[^\n]{0,120}?\k<quote>/;

/** So is a quoted text that the error goes on to judge, or that it could not find. */
const QUOTED_SUBJECT = new RegExp(`${JUDGED.source}${JUDGEMENT.source}|${NOT_FOUND.source}`, 'gi');

/** So is a name in the user's code. */
const NAME_IN_CODE = /(?<=Error: )[\w$.]{1,120}(?= is not (?:a function|defined|a constructor|iterable))/g;

/** The choices that a field allows are the user's words too. */
const LISTED_CHOICES = inOrder(
  /\b(one of(?: the)?(?: allowed| following)?(?: options| values)?|member of(?= \[)|allowed values|valid options)/,
  /(?: are)?(?::| \[| ')[^\n]*/gi,
);

/**
 * One spelling for rules to match, so that `RateLimitExceeded`, `rate_limit_exceeded` and "Rate-limit exceeded" are
 * the same three words: lower case, single spaces, no contractions, quotes, URLs, addresses or stack frames.
 */
export function plainWords(text: string): string {
  return text
    .replace(/\\[nrt]|%20/g, ' ')
    .replace(/[^\S\n]+/g, ' ')
    .replace(/\n at [^\n]*/g, '')
    .replace(/\bhttps?:\/\/[^\s"'<>]*/gi, 'url')
    .replace(/(?<![\w.+-])[\w.+-]{1,64}@[\w.-]{1,255}/g, 'x')
    .replace(/[‘’]|&#0?39;|&apos;/g, "'")
    .replace(/\bcan(?:'?t| not)\b/gi, 'cannot')
    .replace(/n't\b/gi, ' not')
    .replace(QUOTED_NAME, '$1 x')
    .replace(QUOTED_SUBJECT, 'x')
    .replace(NAME_IN_CODE, 'x')
    .replace(LISTED_CHOICES, '$1')
    .replace(/(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|_|(?<=[a-zA-Z])-(?=[a-zA-Z])/g, ' ')
    .replace(/["'`\\“”]/g, '')
    .replace(/ {2,}/g, ' ')
    .toLowerCase();
}
