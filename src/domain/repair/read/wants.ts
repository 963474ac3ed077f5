import { anyOf, oneOf } from '../../patterns.js';
import { wantOfPattern } from '../schema-faults.js';
import type { Want } from '../want.js';
import { allowedValuesIn, offeredValuesIn, valuesOfPatternIn } from './allowed.js';
import { alphabetIn } from './alphabet.js';
import type { Complaint } from './complaint.js';
import { asksUnwritableDate, dateFormatIn } from './date-format.js';
import { digitsWantedIn } from './digits.js';
import { fieldWantIn } from './field-wants.js';
import { isTypeName } from './type-names.js';
import { typeWantedIn } from './types.js';

/** A reader gets the complaint's text less its field and value, so that their words cannot pass for the target's. */
type Reader = (words: string, complaint: Complaint) => Want | undefined;

const when =
  (pattern: RegExp, want: Want): Reader =>
  (words) =>
    pattern.test(words) ? want : undefined;

const OTHER_VALUE: Want = { kind: 'other_value' };

const MISSING = anyOf(
  [
    { text: /(?<!valid \w{1,20} |but an? \w{1,20} )\bis (?:a )?required\b/, example: 'email is required' },
    {
      text: /(?<!may be missing a )\brequired (?:field|param|propert|key|attribute|argument)/,
      example: 'required property email',
    },
    { text: /field required/, example: 'Field required' },
    { text: /(?:^|[:|] )required\b/, example: 'email: Required' },
    { text: /(?<!may be )\bmissing\b/, example: 'email is missing' },
    {
      text: /(?:can(?:not|'t)|may not|must not|should not|not allowed to) be (?:blank|empty|null|nil)/,
      example: "email can't be blank",
    },
    { text: /should be defined/, example: 'email should be defined' },
    { text: /must be (?:present|provided|specified)/, example: 'email must be present' },
    { text: /not-null/, example: 'violates not-null constraint' },
    { text: /REQUIRED_FIELD/, example: 'REQUIRED_FIELD_MISSING' },
    { text: /received undefined/, example: 'expected string, received undefined' },
    { text: /wasn't supplied/, example: "email wasn't supplied" },
  ],
  { flags: 'i' },
);

const AT_MOST = oneOf(`at most, max(?:imum)?(?: length)?(?: is| of)?,
  (?:no|not(?: be| have)?) (?:more|longer|greater) than, exceeds?, less than or equal to,
  shorter than or equal to`);

const WRONG_VALUE = anyOf(
  [
    { text: /already(?! exists as type)/, example: 'has already been taken' },
    { text: /duplicate/, example: 'duplicate value' },
    { text: /unique/, example: 'must be unique' },
    { text: /not found/, example: 'owner not found' },
    { text: /does(?: not|n't) exist/, example: 'owner does not exist' },
    { text: /no such/, example: 'no such customer' },
    { text: /permission/, example: 'needs the admin permission' },
    { text: /immutable/, example: 'is immutable' },
    { text: /in the (?:future|past)/, example: 'must be in the future' },
    { text: /\b(?:be|is|date) (?:before|after|later|earlier)\b/, example: 'must be after the start' },
    { text: /(?<!input is )too (?:short|small|low|few|many|old)/, example: 'is too short' },
    { text: /blocked/, example: 'address is blocked' },
    { text: /unsubscribed/, example: 'contact has unsubscribed' },
    { text: /suppress/, example: 'is on the suppression list' },
    { text: /disposable/, example: 'is a disposable address' },
    { text: /looks fake/, example: 'looks fake or invalid' },
    { text: /unverified/, example: 'sender is unverified' },
    { text: /not verified/, example: 'sender is not verified' },
    { text: /not a mobile/, example: 'is not a mobile number' },
    { text: /landline/, example: 'is a landline' },
  ],
  { flags: 'i' },
);

const LENGTH_LIMIT = anyOf(
  [
    { text: String.raw`${AT_MOST} (\d{1,7}) char`, example: 'at most 40 characters' },
    { text: /max(?:imum)?[ _]?length(?: is| of)?[ =:]{1,2}(\d{1,7})/, example: 'maximum length is 40' },
    { text: /too long for type [a-z ]{1,20}\((\d{1,7})\)/, example: 'too long for type character varying(40)' },
    { text: /length should be ≤ .?(\d{1,7})/, example: 'length should be ≤ `40`' },
  ],
  { flags: 'i' },
);

const BAD_ADDRESS = anyOf(
  [
    { text: /(?:domain|local address) contains (?:control|illegal)/, example: 'Domain contains illegal character' },
    { text: /recipient\b.{0,200} not resolved/, example: 'Recipient ann is not resolved' },
    { text: /illegal address/, example: 'Illegal address' },
    { text: /\bmailbox given/, example: 'Address in mailbox given does not comply' },
  ],
  { flags: 'i' },
);

const PADDED = anyOf(
  [
    {
      text: /(?:leading|trailing|surrounding) (?:or \w+ |and \w+ )?(?:white ?)?space/,
      example: 'has leading or trailing whitespace',
    },
    { text: /(?:start|begin|end) with (?:a )?(?:white ?)?space/, example: 'must not end with a space' },
  ],
  { flags: 'i' },
);

/** The first reader to answer decides. */
const READERS: Reader[] = [
  fieldWantIn,
  // A choice that is unknown only because of stray space.
  (words, { value }) => (/select option/i.test(words) && value !== value?.trim() ? { kind: 'trimmed' } : undefined),
  (words) => (MISSING.test(words) ? { kind: 'missing', otherwise: typeWantedIn(words) } : undefined),
  (words, { allowed, text }) => {
    const values = allowed?.length ? allowed : allowedValuesIn(text);
    const isOfForms = /formats/i.test(words) || values?.every(isTypeName);
    return values && !(isOfForms && (typeWantedIn(words) || dateFormatIn(words)))
      ? { kind: 'enum', values }
      : undefined;
  },
  when(WRONG_VALUE, OTHER_VALUE),
  (words) => {
    const limit = LENGTH_LIMIT.exec(words);
    const length = Number(limit?.slice(1).find(Boolean));
    return length > 0 ? { kind: 'shorter', length } : undefined;
  },
  when(BAD_ADDRESS, { kind: 'email' }),
  when(PADDED, { kind: 'trimmed' }),
  when(/contains? (?:a )?(?:newline|line break)/i, { kind: 'trimmed', everywhere: 'breaks' }),
  when(/contains? (?:a |any )?(?:white ?)?spaces?\b/i, { kind: 'trimmed', everywhere: 'space' }),
  // HubSpot keeps every date as a long, which counts milliseconds.
  when(/\d{4}-\d\d-\d\d\S* was not a valid long/, { kind: 'date', format: 'unix_ms' }),
  (words) => (asksUnwritableDate(words) ? OTHER_VALUE : undefined),
  (words, { text }) => {
    const format = dateFormatIn(words, text);
    return format ? { kind: 'date', format } : undefined;
  },
  // Digits alone, or a count of them, is another form than E.164.
  when(
    /^(?!.*(?:\+|E\.?164|international)).*(?:phone|mobile).{0,80}\b(?:\d{1,2}[ -]digit|without|only (?:digits|numbers))/is,
    OTHER_VALUE,
  ),
  when(/(?:phone|mobile).{0,80}(?:international format|with (?:a )?["']?\+)/i, { kind: 'phone' }),
  when(/\bE\.?164\b|phone number|mobile number|(?:valid|invalid)[ _]phone/i, { kind: 'phone' }),
  digitsWantedIn,
  when(/out of range|overflow|too (?:long|large|big|high)/i, OTHER_VALUE),
  (words) => (/pattern|regex/i.test(words) ? charactersWantedIn(words) : undefined),
  typeWantedIn,
  when(/greater than|less than|at (?:least|most)|between|exceed|positive|negative/i, OTHER_VALUE),
  when(/(?:^date|convert(?:ing)? date)\b|isoformat/i, { kind: 'date', format: 'iso' }),
  when(/e-?mail/i, { kind: 'email' }),
  when(/\bur[li]\b/i, { kind: 'url' }),
  when(/\b(?:be|in|use|only contain|letter) (?:all |a )?lower[ -]?case(?! \w+(?:,| and| or))/i, {
    kind: 'case',
    to: 'lower',
  }),
  when(
    /\b(?:2|two)[- ](?:character|letter)\b.{0,30}\bcountry code|ISO[ -]?3166(?!.{0,12}(?:alpha[ -]?3|-2\b))|\balpha[ -]?2\b/i,
    {
      kind: 'case',
      to: 'upper',
      length: 2,
    },
  ),
  when(/ISO[ -]?4217(?!.{0,60}lower)/i, { kind: 'case', to: 'upper', length: 3 }),
  when(/\b(?:be|in|use|only contain|letter) (?:all |an )?upper[ -]?case(?! \w+(?:,| and| or))/i, {
    kind: 'case',
    to: 'upper',
  }),
  charactersWantedIn,
  (_, { text }) => {
    const values = offeredValuesIn(text);
    return values && { kind: 'enum', values };
  },
  when(/not a valid choice|invalid input value for enum/i, { kind: 'choice' }),
  when(/invalid|\bvalid\b|malformed|format|pattern|illegal|not match|whitespace/i, { kind: 'well_formed' }),
];

function charactersWantedIn(words: string): Want | undefined {
  const values = valuesOfPatternIn(words);
  if (values) return { kind: 'enum', values };
  const pattern = /(?:pattern|regex|expression|match):? ["'`/]?(\^[^\s"'`/]{1,100})/i.exec(words)?.[1];
  const want = pattern ? wantOfPattern(pattern) : undefined;
  const alphabet = alphabetIn(words);
  return alphabet && (!want || want.kind === 'well_formed') ? { kind: 'well_formed', alphabet } : want;
}

/** What a complaint asks for, or nothing where its words are not understood. */
export function wantOf(complaint: Complaint): Want | undefined {
  const { field, value } = complaint;
  let words = complaint.text;
  for (const own of [field, value && !isTypeName(value) ? value : undefined]) {
    for (const quote of own ? ['"', "'", '`'] : []) words = words.replaceAll(quote + own + quote, quote + quote);
  }
  // An unquoted name such as `missing_count` or `phone_type` says nothing about the fault either.
  if (field && /[_.[/]/.test(field)) words = words.replaceAll(field, '""');
  for (const read of READERS) {
    const want = read(words, complaint);
    if (want) return want;
  }
  return undefined;
}
