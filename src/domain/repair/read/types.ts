import { anyOf, oneOf, type Row } from '../../patterns.js';
import { kindWanted } from '../kinds.js';
import type { Kind, ShapeWant, Want } from '../want.js';
import { lengthIn, rangeIn } from './bounds.js';
import { translatedTypeIn } from './languages.js';
import { isTypeName, NAMESPACE, type NamedType, typesNamedIn } from './type-names.js';

/** A type's name, with the words on either side of it. */
interface Mention extends NamedType {
  name: string;
  before: string;
  after: string;
}

type Cue = (mention: Mention) => boolean;

const CONTEXT_CHARS = 170;
const FILLER_WORD =
  oneOf(String.raw`a/an, an?, one, either, valid, of, the, (?:data ?)?type, json, primitive, plain, class,
  instance, positive, unsigned, \d\d-bit, non-(?:empty|negative|null), <class, <type`);
const OPENING = String.raw`["'\x60[(<!:]{0,2}(?:json\.|v\.|system\.nullable\x601\[)?`;

const FILLER = String.raw`(?::? ?${FILLER_WORD}\b){0,6}:? ?${OPENING}${NAMESPACE}$`;

function follows(rows: string | Row[]): Cue {
  const lead = typeof rows === 'string' ? rows : anyOf(rows, { flags: 'i' }).source;
  const pattern = new RegExp(`(?<![a-z])(?:${lead})${FILLER}`, 'i');
  return ({ before }) => pattern.test(before);
}

function precedes(rows: string | Row[]): Cue {
  const trail = typeof rows === 'string' ? rows : anyOf(rows, { flags: 'i' }).source;
  const pattern = new RegExp(String.raw`^["'\x60)\]>]{0,2} (?:${trail})\b`, 'i');
  return ({ after }) => pattern.test(after);
}

const both =
  (a: Cue, b: Cue): Cue =>
  (mention) =>
    a(mention) && b(mention);

const CONVERT = '(?:convert(?:ing)?|cast|coerce|assign)';
const isJudged = follows('(?:in)?valid|incorrect|malformed');

const isExpected: Cue = ({ after }) => /^ (?:expected|required)(?:$|[,.;])/i.test(after);

/** The words around the type that was sent. */
const RECEIVED: Cue[] = [
  both(follows('but'), ({ after }) => /^\W{0,3}$/.test(after)),
  follows([
    { text: /got/, example: 'got string' },
    { text: /gotten/, example: 'gotten string' },
    { text: /given/, example: 'given string' },
    { text: /received/, example: 'received string' },
    { text: /found/, example: 'found string' },
    { text: /provided/, example: 'provided string' },
    { text: /but (?:provided|given|passed|sent) as/, example: 'but sent as string' },
    { text: /actual(?:ly)?/, example: 'actual: string' },
    { text: /encountered/, example: 'encountered string' },
    { text: /saw/, example: 'saw string' },
    { text: /(?:but|instead)(?: it| value| this| the value)? (?:was|is|had|has)/, example: 'but it was a string' },
    { text: /which is/, example: 'which is a string' },
  ]),
  // "Must be a list, not a string", but "is a string, not a list".
  both(follows('instead of|rather than|(?<=, )not'), ({ before }) =>
    /\b(?:must|should|expect\w*|needs?)\b/i.test(before),
  ),
  // "Expected Hash to be an Array".
  ({ before, after }) =>
    /\bexpected $/i.test(before) && /^ to be an? /.test(after) && isTypeName(after.split(' ')[4] ?? ''),
  ({ before, after }) => before.endsWith(': ') && after.startsWith(' instead of '),
  both(follows('is|was'), ({ after }) => /^\W?(?:, not| instead of| rather than)\b/.test(after)),
  follows([
    { text: /from/, example: 'from string' },
    { text: /out of/, example: 'out of string' },
    { text: /unmarshal/, example: 'cannot unmarshal string' },
    { text: /unconvertible/, example: 'unconvertible type string' },
    { text: /unsupported/, example: 'unsupported type string' },
    { text: /wrong/, example: 'wrong type string' },
    { text: /unexpected/, example: 'unexpected string' },
    { text: /current/, example: 'current type: string' },
    { text: /token/, example: 'token string' },
    { text: /expression is/, example: 'expression is of type text' },
    { text: /conversion of/, example: 'conversion of string' },
    { text: /input_type=/, example: 'input_type=str' },
  ]),
  follows(`(?:invalid |(?<=, ))type(?=:)|${CONVERT}(?: (?:property )?value| object)?(?! to)`),
  (mention) =>
    precedes('(?:node |value )?(?:was |is )?(?:found|given|provided|received|specified|supplied|passed)')(mention) &&
    !isJudged(mention),
  precedes([
    {
      text: /(?:object |value )?(?:can ?not|can't|could not) be (?:cast|converted|assigned|interpreted|coerced)/,
      example: 'String cannot be cast to Integer',
    },
    { text: /is not (?:a subtype|assignable|valid for)/, example: 'String is not a subtype of int' },
    { text: /(?:was|is) not expected/, example: 'string was not expected' },
    { text: /(?:did|does) not match (?:the following|any allowed)/, example: 'string did not match any allowed type' },
  ]),
];

const MUST = '(?:must|should|needs? to|has to|have to|supposed to|required to|(?:can|may) only)';
const SENT_AS = '(?: (?:sent|passed|given|provided|specified|formatted|encoded) as)';

/** The words around the wanted type, in order of trust. */
const WANTED: Cue[] = [
  follows('valid types?|expected .{1,150} to (?:be|decode)|allowed(?=:)'),
  follows([
    {
      text: /expected(?: types?| data type)?(?: is| as| to be| value| start of| to decode)?/,
      example: 'expected type is integer',
    },
    { text: /expected\./, example: 'error.expected.jsnumber' },
    { text: /expect(?:s|ing)?/, example: 'expects an integer' },
    { text: /requires/, example: 'requires an integer' },
    { text: /needs/, example: 'needs an integer' },
    { text: /describes/, example: 'describes an integer' },
    { text: /wanted/, example: 'wanted an integer' },
    { text: /validator/, example: 'validator: integer' },
  ]),
  follows([
    {
      text: `${MUST} (?:all )?(?:be|provide|have(?= (?:the )?type))${SENT_AS}?`,
      example: 'must be sent as an integer',
    },
    { text: /(?:is|was|are|were) not/, example: 'is not an integer' },
    { text: /(?:is|was)n't/, example: "isn't an integer" },
    { text: /not(?= an? valid)/, example: 'not a valid integer' },
    { text: /(?<=^|[:|] )not/, example: 'qty: not an integer' },
  ]),
  precedes([
    { text: /cannot represent/, example: 'Int cannot represent "2"' },
    { text: /(?:node |value |type )?(?:was |is )?(?:expected|required)/, example: 'integer was expected' },
    { text: /(?:values? )?(?:is|are) (?:allowed|accepted)/, example: 'only integer values are allowed' },
  ]),
  follows([
    {
      text: /(?:convert(?:ed|ing)?|cast|coerced?|parsed?|interpret(?:ed)?|deserialized?|decoded?)\b.{0,80}? (?:to|as|into)/,
      example: 'cannot convert "2" to integer',
    },
    { text: /cast to/, example: 'cast to integer' },
  ]),
  follows([
    {
      text: /(?:of|for|to|into|as|in|has|following|match)(?: the)?(?: expected| required| correct| data| target)? type/,
      example: 'must be of type integer',
    },
    { text: /of a type\(s\)/, example: 'of a type(s) integer' },
    { text: /instance of/, example: 'an instance of Integer' },
  ]),
  both(follows('value for'), precedes('field|column|property|parameter')),
  follows(
    'only (?:supports?|accepts?|takes?|allows?)|(?:supports|accepts|takes)(?: only)?|as only|specify .{1,80} (?:as|in)',
  ),
  both(follows('contains?(?: only)?'), (mention) => /^ values/.test(mention.after) || isTypePlural(mention)),
  follows(String.raw`invalid|incorrect|malformed|(?:syntax|literal) for|outside of|an?(?= valid)|protobuf\.|used in`),
  ({ before, name }) => before.endsWith('(') && name.startsWith('TYPE_'),
];

/** "May only contain numbers" is about digits. */
function isTypePlural({ want }: Mention): boolean {
  return want.kind === 'type' && want.each === true && want.type !== 'number';
}

const SYNTAX_NAME = oneOf(String.raw`valid json, json[- ]encoded, (?:serial|stringif)\w+, base64(?:[- ]encoded)?, hex,
  url[- ]encoded, separated, delimited, duration, uuid, cron`);
const STRING_WITH = '(?:in|of|with|matching|containing|representing|like|formatted)';

/** A text that must follow a syntax of its own, which a number or a list's element is not known to do. */
const SYNTAX = anyOf(
  [
    { text: String.raw`\b${SYNTAX_NAME}[- ]string`, example: 'must be a JSON-encoded string' },
    {
      text: String.raw`\bstring ${STRING_WITH}\b.{0,40}(?:format|pattern|json|unit|suffix|decimal)`,
      example: 'must be a string in the format 10s',
    },
  ],
  { flags: 'i' },
);

/** One value makes no such list. */
const SEVERAL = anyOf(
  [
    {
      text: /\b(?:array|list) (?:of|with|containing) (?:at least |exactly |length )?(?:[2-9]|[1-9]\d+|two|three|four)\b/,
      example: 'an array of exactly 2 numbers',
    },
    { text: /\b(?:array|list) of (?:arrays|lists|pairs)/, example: 'a list of pairs' },
  ],
  { flags: 'i' },
);

const NOTHING_GOT = /\b(?:received|got|was|found|given):? ["'`]?(?:nan|null|nil|none|undefined)\b/i;

const EVERYDAY = /^(?:number|list|collection|sequence|slice)$/i;

const EACH =
  /\b(?:each|every|all|only contain|contain only)\b|\b(?:values|items|elements|entries) (?:of|in|must|should)/i;

/** The type that a complaint asks for, and the kind of value that it says it got. */
export function typeWantedIn(text: string): Want | undefined {
  const mentions = typesNamedIn(text).map((type) => ({
    ...type,
    name: text.slice(type.start, type.end),
    before: text.slice(Math.max(0, type.start - CONTEXT_CHARS), type.start),
    after: text.slice(type.end, type.end + CONTEXT_CHARS),
  }));
  const received = mentions.filter((mention) => !isExpected(mention) && RECEIVED.some((cue) => cue(mention)));
  const others = mentions.filter((mention) => !received.includes(mention));
  const got = received[0] && !NOTHING_GOT.test(text) ? kindWanted(received[0].want) : kindShownIn(text);
  const wanted = WANTED.map((cue) => others.find(cue)).find(Boolean);
  const isVague = wanted !== undefined && !got && isJudged(wanted) && EVERYDAY.test(wanted.name);
  const want = wanted?.want ?? impliedWant(text, others, got) ?? translatedTypeIn(text);
  if (want?.kind === 'type' && want.type === 'string' && SYNTAX.test(text)) return { kind: 'other_value' };
  if (want?.kind === 'list' && SEVERAL.test(text)) return { kind: 'other_value' };
  const also = others.filter(({ before }) => /(?:,| or|\|) ?(?:an? |<class )?["'`]?$/.test(before));
  const kinds = also.flatMap((other) => kindWanted(other.want) ?? []);
  return (
    want && {
      ...qualified(want, text),
      ...(got && { got }),
      ...(isVague && { isVague }),
      ...(kinds.length > 0 && { also: kinds }),
    }
  );
}

/** The kind of a rejected value that the error repeats instead of naming its type. */
function kindShownIn(text: string): Kind | undefined {
  if (NOTHING_GOT.test(text)) return 'null';
  return /\b(?:received|got):? \[["'\d]/i.test(text) ? 'list' : undefined;
}

/** What is left to want, where an error only says what it got or will not take. */
function impliedWant(text: string, others: Mention[], got: Kind | undefined): ShapeWant | undefined {
  // A parser that was reading one value met the start of a list.
  if (/unexpected character .{0,40}value: \[|\bread(?:string|bool|u?int|float)\w{0,2}: .{1,40} found \[/i.test(text))
    return { kind: 'single' };
  if (/repeated field .{1,80} must be/i.test(text)) return { kind: 'list' };
  if (/'StartArray' node\b.{0,120} was expected/.test(text) && got !== 'list') return { kind: 'list' };
  const kinds = new Set(others.map(({ want }) => kindWanted(want)));
  if (got && kinds.size === 1 && !kinds.has(got)) return others[0]?.want;
  if (/(?:not|n't) be an? (?:array|list)\b|(?:array|list)s? (?:is|are) not (?:allowed|supported)/i.test(text)) {
    return { kind: 'single' };
  }
  if (got !== 'list') return undefined;
  if (/primitive|scalar|single|not expected/i.test(text)) return { kind: 'single' };
  // Any other class is a record.
  return /\b(?:type|instance of) ["'`]?[\w$]+\.\w/.test(text) ? { kind: 'object' } : undefined;
}

function qualified(want: ShapeWant, text: string): ShapeWant {
  if (want.kind === 'list') {
    if (/of record ids/i.test(text)) return { ...want, of: 'records' };
    return /\bof (?:\w+ )?(?:ids|uuids|emails|email addresses|urls)\b/i.test(text) ? { ...want, ofCodes: true } : want;
  }
  if (want.kind !== 'type') return want;
  const typed = EACH.test(text) ? { ...want, each: true } : want;
  if (want.type === 'boolean') return typed;
  return { ...typed, ...(want.type === 'string' ? lengthIn(text) : rangeIn(text)) };
}
