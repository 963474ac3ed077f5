import { anyOf, oneOf } from '../../patterns.js';

const CHOICES = String.raw`(?:enum )?(?:values?|options?|choices|\w{1,30}s|variants)\b(?! ?[,|]| or )`;

const QUALIFIER = '(?: following| allowed| declared| supported| valid| accepted| permitted| available)';
const THE_LIST = '(?: the)?(?: allowed| valid)?(?: list| set| enum| enumeration| values)?';
const ACCEPTABLE = oneOf(`allowed, valid, accepted, supported, permitted, possible, expected, available,
  acceptable, legal`);
const KNOWN = '(?:allowed|valid|accepted|supported|permitted|possible|available|known)';

/** The words that open a list of allowed values. */
const LIST_INTRO = anyOf(
  [
    {
      text: `(?:one|any) of(?: these| the)?${QUALIFIER}?(?: ${CHOICES})?(?: accepted for enum class)?`,
      example: 'must be one of the following values: red, green',
    },
    {
      text: String.raw`${ACCEPTABLE} (?:enum )?(?:values|value\(s\)|options|choices)(?: for \S+)?(?: are| include| is)?`,
      example: 'Accepted values for size are: S, M',
    },
    {
      text: String.raw`${KNOWN} (?:\w{1,30} ){0,2}?${CHOICES}(?: are| include| is|(?=:))`,
      example: 'known paper sizes: a4, a5',
    },
    { text: /enum value set/, example: 'not in the enum value set: [on, off]' },
    { text: /(?:respect to enumeration|element of the set)/, example: "is not an element of the set {'DE', 'FR'}" },
    { text: /member of/, example: 'must be a member of [red, green]' },
    {
      text: /(?:permitted|allowed|options|choices|(?<!not )(?:supported|accepted|available))(?: are|(?=:))/,
      example: 'choices: red, green',
    },
    { text: /did you mean the enum value/, example: 'Did you mean the enum value "RED"?' },
    { text: /supports these \w+/, example: 'supports these units: kg, lb' },
    { text: /(?:choose|select|pick) (?:from|between)/, example: 'choose from red, green' },
    {
      text: `(?:not|be|value) (?:present |included |found )?(?:in|among)${THE_LIST}(?=:? ?[[({])`,
      example: 'is not included in the list: [red, green]',
    },
    {
      text: /(?:should|must|can only|may only|has to) be(?: either)?(?= ["'`])/,
      example: 'should be either "red" or "green"',
    },
    { text: /must be either/, example: 'must be either red or green' },
    {
      text: /only(?= ["'`].{1,300} (?:is|are) (?:allowed|supported|accepted|valid|permitted))/,
      example: 'only "red" is allowed',
    },
    { text: /expected:?(?= ["'`][^"'`]+["'`](?: ?\||,| or ))/, example: 'expected "red" | "green"' },
  ],
  { flags: 'i', before: String.raw`\b`, after: String.raw`\s?:?\s?` },
);

/** Words that open a list only where nothing else explains the sentence: "must be on or off", "should be 1". */
const LOOSE_INTRO = anyOf(
  [
    {
      text: /(?:should|must|can only|may only|has to|needs to) (?:be(?: equal to| set to)?|equal)/,
      example: 'must be set to on',
    },
    { text: /expect(?:ed|s|ing)/, example: 'expected 1' },
    { text: /only (?:supports?|accepts?|allows?)/, example: 'only accepts json' },
    { text: /(?:supports|accepts)(?: only)?/, example: 'supports only json' },
    { text: /did you mean/, example: 'did you mean red' },
    { text: /try/, example: 'try kg, g or lb' },
    { text: /use/, example: 'use either on or off' },
  ],
  { flags: 'gi', before: String.raw`\b`, after: '(?: either)?:? ' },
);

/** These list what is not allowed. */
const FORBIDDING =
  /\b(?:(?:must|should|may|can) ?not|can't|mustn't) (?:be|contain|equal|use|match)\b|reserved|forbidden values/i;

const QUOTED_ITEM = /(?:`"|u?["'`])([^"'`]{1,100})(?:"`|["'`])(?:,? or |,? and | ?[,|] ?| )?/y;
const LITERAL = /^(?:true|false|-?\d{1,15})(?=$|\.$| [[|(])/i;

/** The allowed values that a complaint lists. */
export function allowedValuesIn(text: string): string[] | undefined {
  const intro = LIST_INTRO.exec(text);
  return intro && !FORBIDDING.test(text.slice(0, intro.index + 3)) ? listAfter(text, intro) : undefined;
}

/** The values that a complaint offers with no word such as "allowed". */
export function offeredValuesIn(text: string): string[] | undefined {
  if (FORBIDDING.test(text)) return undefined;
  return [...text.matchAll(LOOSE_INTRO)]
    .slice(0, 4)
    .map((intro) => LITERAL.exec(text.slice(intro.index + intro[0].length))?.slice(0, 1) ?? listAfter(text, intro))
    .find((values) => values?.every((value) => !value.includes(' ')));
}

/** The values of a regular expression that only lists words: `^(on|off)$`, `(^on$)|(^off$)`. */
export function valuesOfPatternIn(text: string): string[] | undefined {
  const pattern =
    /(?:pattern|regexp?|expression):? ["'`/]?([\w^$()?:-]{1,100}\|[\w^$()|?:-]{1,400})["'`/]?(?:$|[.,;]? |\.$)/i.exec(
      text,
    )?.[1];
  const choices = pattern?.replaceAll('(?:', '(').split('|') ?? [];
  const values = choices.flatMap((choice) => /^[(^]{0,3}([\w-]+)[)$]{0,3}$/.exec(choice)?.[1] ?? []);
  // In `^a(b|c)$` or `(a|b)c` the choices are only parts of a value.
  return values.length > 1 && values.length === choices.length && !FORBIDDING.test(text) ? values : undefined;
}

function listAfter(text: string, intro: RegExpExecArray): string[] | undefined {
  const rest = text.slice(intro.index + intro[0].length);
  const list = rest.replace(/^[[({] ?/, '');
  const described = [...list.matchAll(/^value: "(.*)"$/gm)].map((match) => match[1] ?? '');
  if (described.length > 0) return described;
  const values = /^u?["'`]/.test(list) ? quotedItems(list) : bareItems(list, list !== rest);
  return values.length > 0 ? values : undefined;
}

function quotedItems(list: string): string[] {
  const items = [...list.matchAll(new RegExp(QUOTED_ITEM, 'gy'))].map((match) => match[1] ?? '');
  return items.length === 1 ? (items[0] ?? '').replace(/^\[|\]$/g, '').split(/, ?|\|/) : items;
}

function bareItems(list: string, isBracketed: boolean): string[] {
  const [items = ''] = list.split(
    /[\])}"]|\.(?: |$)| \| [a-z]+_| \[\w{1,20}=|[;(]|,? (?:but|got|received|instead|not|found|in schema)\b/,
    1,
  );
  // Go prints a list with only spaces between its values.
  const separator = isBracketed && !/[,|]/.test(items) ? / / : /,? or |,? and | ?[,|] ?|\/(?<=^\w+\/)(?=\w+$)/;
  const values = items.split(separator).map((item) => item.trim().replace(/^:/, ''));
  return values.length > (isBracketed ? 0 : 1) && values.every((value) => /^\S+(?: \S+){0,3}$/.test(value))
    ? values
    : [];
}
