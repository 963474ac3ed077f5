import { anyOf, pattern } from '../../patterns.js';

const CLASS = String.raw`\[(?:[^\]\\]|\\[\w.-]){1,80}\]`;
const REPEATED = String.raw`(?:[+*]|\{\d+,?\d*\})`;

/** Only a pattern that is one class of characters is taken from an error: any other could take unbounded time. */
const ONE_CLASS = pattern(
  {
    text: String.raw`(?:pattern|regexp?|expression|match):? ["'\x60/]?\^?(${CLASS})${REPEATED}\$?(?:$|["'\x60/]| |\.$)`,
    example: "must match pattern '^[a-z0-9_]+$'",
  },
  { flags: 'i' },
);

const ONLY = anyOf(
  [
    { text: /only (?:contains?|include|have|use|consist of)/, example: 'may only contain letters' },
    { text: /(?:contains?|consist of|include) only/, example: 'must consist of only digits' },
    { text: /must (?:be|consist of)(?= alphanumeric)/, example: 'must be alphanumeric' },
  ],
  { flags: 'i', before: String.raw`\b`, after: String.raw`\b(.{1,160})` },
);

const CHARACTER_WORDS: [RegExp, string][] = [
  [/(?<!case )(?:letters|alpha)/i, 'a-zA-Z'],
  [/lower[ -]?case/i, 'a-z'],
  [/upper[ -]?case/i, 'A-Z'],
  [/numbers|digits|numeric|numerals/i, '0-9'],
  [/underscore|_/i, '_'],
  [/hyphen|dash|["' ]-["' ,]/i, String.raw`\-`],
  [/period|\bdots?\b|["']\.["']/i, '.'],
];

/** The characters that a complaint allows, as a class of a regular expression. */
export function alphabetIn(text: string): string | undefined {
  const written = ONE_CLASS.exec(text)?.[1];
  if (written) return isClass(written) ? written : undefined;
  // Where the error does not say which are wrong, only those that hardly any code forbids can be taken as right.
  if (/\b(?:invalid|illegal|special|forbidden|disallowed) char/i.test(text) && !ONLY.test(text))
    return String.raw`[\w.@-]`;
  const listed = ONLY.exec(text)?.[1] ?? '';
  const ranges = CHARACTER_WORDS.filter(([word]) => word.test(listed)).map(([, range]) => range);
  return ranges.length > 0 ? `[${ranges.join('')}]` : undefined;
}

function isClass(source: string): boolean {
  try {
    new RegExp(source);
    return true;
  } catch {
    return false;
  }
}
