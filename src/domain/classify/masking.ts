import type { Json } from '../json/value.js';
import { withoutPayloadValues } from './payload-values.js';
import { inOrder, oneOf } from './wording.js';

const NAMING_WORD = oneOf(
  `fields?, propert(?:y|ies), columns?, param(?:eter)?s?, arguments?, attributes?, keys?, path, variable, node,
  relation, table, constraint, index, reading, at, for, type, scopes?, module, method, function, header, model, metric,
  missing, required, unknown, unrecognized`,
);
const JUDGING_WORD = oneOf(
  `field, property, column, param, attribute, is (?:a )?required, is missing, is not allowed, must, should, cannot,
  was unexpected, is not defined, is not a function`,
);

/** A quoted word next to one of those names a field, and the name tells one incident from another. */
const BEFORE_A_NAME = new RegExp(String.raw`(?:\b(?:${NAMING_WORD.source})(?: names?)?|KeyError)[ :([]{1,3}$`, 'i');
const AFTER_A_NAME = new RegExp(`^ (?:${JUDGING_WORD.source})`, 'i');
const NAME = /^[\p{L}_$/][\p{L}\d_$./[\] -]{0,60}$/u;

/** What follows these is in quotes because a client is quoting the service, and it is the cause itself. */
const QUOTED_CAUSE = inOrder(
  /(\breturned |\bdesc = |\b[Dd]etails: |(?<!Key)(?:Error|Exception|Disconnected)(?:: )?\(|\(\d{1,5}, )/,
  /[ub]?(?<quote>["'])((?:(?!\k<quote>).){1,500})\k<quote>/g,
);

const QUOTED = inOrder(
  /(?<![\p{L}\d])/u,
  /"[^"]{0,300}"|'(?:[^']|(?<=\p{L})'(?=\p{L})){0,300}'|`[^`]{0,300}`|“[^”]{0,300}”|‘[^’]{0,300}’/u,
  /(?![\p{L}\d])/gu,
);
const TOKEN = /[\p{L}\d_*]+(?:-[\p{L}\d_*]+)*/gu;

const FAULTED = '(?:invalid|unknown|incorrect|bad|malformed|unsupported|duplicate|unrecognized)';
const PERSONAL = oneOf(
  `e-?mail, address, phone, number, date, user, username, customer, contact, recipient, currency, country, state, city,
  code, option, choice, sku, url, id, tag, label, title`,
);

/** In order: the wider shapes go before the numbers inside them. */
export const VALUES: readonly { pattern: RegExp; replacement: string; example: string; masked: string }[] = [
  {
    pattern: /\b([a-z]{2,10}:\/\/)(?:[^\s/@]{1,200}@)?([\w.-]{1,200})[^\s"'<>)]*/gi,
    replacement: '$1$2',
    example: 'Cannot reach https://ann:pw@example.com/a?b=c',
    masked: 'Cannot reach https://example.com',
  },
  {
    pattern: /(?<![^\s"'<(:,=[])[^\s"'<(:,=[@]{1,64}@[^\s"'>),\]]{0,255}/g,
    replacement: '<email>',
    example: 'No user ann@example.com',
    masked: 'No user <email>',
  },
  {
    pattern: /\b[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}\b/gi,
    replacement: '<id>',
    example: 'No order 0a1b2c3d-0000-4000-8000-0a1b2c3d4e5f',
    masked: 'No order <id>',
  },
  {
    pattern: /\b(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun),? (?:\d\d? [A-Z][a-z]{2}|[A-Z][a-z]{2} \d\d?) \d{4}/g,
    replacement: '<date>',
    example: 'Closed on Tue, 5 Mar 2030',
    masked: 'Closed on <date>',
  },
  {
    pattern: /\b\d{1,4}[-/]\d\d?[-/]\d{1,4}(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?(?:Z|[+-]\d\d:?\d\d)?)?/g,
    replacement: '<date>',
    example: 'Closed on 2030-03-05T10:00:00Z',
    masked: 'Closed on <date>',
  },
  {
    pattern: /\)=\([^)]{0,300}\)/g,
    replacement: ')=(<value>)',
    example: 'Key (name)=(Ann) exists',
    masked: 'Key (name)=(<value>) exists',
  },
  {
    pattern: /(Failing row contains) .*/g,
    replacement: '$1 <value>',
    example: 'Failing row contains (Ann, null)',
    masked: 'Failing row contains <value>',
  },
  {
    pattern: /\b((?:request|trace|correlation|ray)[ _-]?id[:=] ?)[\w:.=/+-]{1,200}/gi,
    replacement: '$1<id>',
    example: 'Failed, trace id: abcdef',
    masked: 'Failed, trace id: <id>',
  },
  {
    pattern: /\b((?:value|got|received|provided|given|input|picklist field): ?)[^\s"'`<][^,;(]{0,100}/gi,
    replacement: '$1<value>',
    example: 'Not a size, got: huge',
    masked: 'Not a size, got: <value>',
  },
  {
    pattern: /\b(no such (?!host|table|column|file or)[\w. ]{1,30}: )[^\s"'`<][^\s,;]{0,100}/gi,
    replacement: '$1<value>',
    example: 'No such coupon: spring',
    masked: 'No such coupon: <value>',
  },
  {
    pattern: new RegExp(
      String.raw`\b(${FAULTED} (?:[\w-]{1,30} ){0,2}(?:${PERSONAL.source})s?(?: found)?: )[^\s"'\x60<][^,;(]{0,100}`,
      'gi',
    ),
    replacement: '$1<value>',
    example: 'Unknown country: Atlantis',
    masked: 'Unknown country: <value>',
  },
  {
    pattern: inOrder(
      /\b((?:with|by) (?:the )?(?:name|title|e-?mail|key|slug|sku|username):? )(?!already|is |was |does )/,
      /[^\s"'`<].{0,60}?(?= (?:already|was|is|does|not|could|has|exists)\b|[,;]|\.? ?$)/gi,
    ),
    replacement: '$1<value>',
    example: 'A list with the name Spring sale already exists',
    masked: 'A list with the name <value> already exists',
  },
  {
    pattern: /\b((?:e-?mail address|phone number) )(?!is |was |must |has )[^\s<]{1,100}(?= is )/gi,
    replacement: '$1<value>',
    example: 'Email address ann.example is invalid',
    masked: 'Email address <value> is invalid',
  },
  {
    pattern: /(dup key: |duplicate key value is )[{(].*/gi,
    replacement: '$1<value>',
    example: 'dup key: { name: Ann }',
    masked: 'dup key: <value>',
  },
  {
    pattern: /\barn:aws[\w:/.+=@*-]{1,300}/g,
    replacement: '<id>',
    example: 'No access to arn:aws:sqs:queue',
    masked: 'No access to <id>',
  },
  {
    pattern: /(?<=^|[\s(=])(?:[A-Z]:\\|\/)(?:[\w.~-]{1,100}[\\/]){2,20}[\w.~-]{0,100}/g,
    replacement: '<path>',
    example: 'Cannot open /var/data/orders.csv',
    masked: 'Cannot open <path>',
  },
  {
    pattern: /(^|: )(?:[^\s"'`<:]{1,60} ){1,3}(?=was not one of|is not one of)/g,
    replacement: '$1<value> ',
    example: 'Extra huge is not one of the sizes',
    masked: '<value> is not one of the sizes',
  },
];

/** The text with its ids, numbers and values replaced by placeholders. Field names and an HTTP status stay. */
export function withoutValues(given: string, payload?: Json): string {
  const text = given.replace(QUOTED_CAUSE, '$1$3');
  const unquoted = text.replace(QUOTED, (quoted: string, at: number) => {
    const before = text.slice(Math.max(0, at - 30), at);
    const after = text.slice(at + quoted.length, at + quoted.length + 30);
    const isName = NAME.test(quoted.slice(1, -1)) && (BEFORE_A_NAME.test(before) || AFTER_A_NAME.test(after));
    return isName ? quoted : '<value>';
  });
  const patterned = VALUES.reduce((masked, { pattern, replacement }) => masked.replace(pattern, replacement), unquoted);
  return withoutPayloadValues(patterned, payload)
    .replace(TOKEN, (token: string, at: number, whole: string) =>
      isStatus(token, whole, at) ? token : maskToken(token),
    )
    .replace(/[+-]?\(?<n>(?:[.,:) -]{1,2}\(?<n>)*/g, (numbers) =>
      numbers.startsWith('(') && !numbers.includes(')') ? '(<n>' : '<n>',
    )
    .replace(/(<(?:id|value|email)>)(?:, ?\1)+/g, '$1');
}

function isStatus(token: string, text: string, at: number): boolean {
  if (!/^[2-5]\d\d$/.test(token)) return false;
  return (
    text === token ||
    /\b(?:status(?: code)?|http(?: ?error| code)?|error code):? $/i.test(text.slice(Math.max(0, at - 15), at))
  );
}

function maskToken(token: string): string {
  if (/^\d[\d-]*$/.test(token)) return '<n>';
  const unit = /^\d+(ms|s|m|h|[kmg]i?b)$/i.exec(token)?.[1];
  if (unit) return `<n>${unit}`;
  return isId(token) ? '<id>' : token;
}

const NAME_WITH_DIGIT =
  /^(?:\p{L}[\p{L}_]{2,40}\d(?:_[\p{L}_]{1,40})?|utf-?8|base64|sha256|x509|int(?:32|64)|v\d|s3|ec2|n8n)$/iu;

/** `address1`, `line2_city` and `oauth2` are names; `cus_9f3K`, `c_42` and `recAbCdEfGhIjKlMn` are ids. */
function isId(token: string): boolean {
  if (/\*{3}/.test(token)) return true;
  if (/\d/.test(token)) return !NAME_WITH_DIGIT.test(token);
  if (/^[A-Z]{0,4}[a-f]{24,}$/.test(token)) return true;
  const caseChanges = token.match(/[a-z](?=[A-Z])|[A-Z](?=[A-Z][a-z])/g)?.length ?? 0;
  return token.length >= 12 && caseChanges >= token.length / 4;
}
