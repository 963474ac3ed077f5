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

const MISSING =
  /(?<!valid \w{1,20} |but an? \w{1,20} )\bis (?:a )?required\b|(?<!may be missing a )\brequired (?:field|param|propert|key|attribute|argument)|field required|(?:^|[:|] )required\b|(?<!may be )\bmissing\b|(?:can(?:not|'t)|may not|must not|should not|not allowed to) be (?:blank|empty|null|nil)|should be defined|must be (?:present|provided|specified)|not-null|REQUIRED_FIELD|received undefined|wasn't supplied/i;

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
  when(
    /already(?! exists as type)|duplicate|unique|not found|does(?: not|n't) exist|no such|permission|immutable|in the (?:future|past)|\b(?:be|is|date) (?:before|after|later|earlier)\b|(?<!input is )too (?:short|small|low|few|many|old)|blocked|unsubscribed|suppress|disposable|looks fake|unverified|not verified|not a mobile|landline/i,
    OTHER_VALUE,
  ),
  (words) => {
    const limit =
      /(?:at most|max(?:imum)?(?: length)?(?: is| of)?|(?:no|not(?: be| have)?) (?:more|longer|greater) than|exceeds?|less than or equal to|shorter than or equal to) (\d{1,7}) char|max(?:imum)?[ _]?length(?: is| of)?[ =:]{1,2}(\d{1,7})|too long for type [a-z ]{1,20}\((\d{1,7})\)|length should be ≤ .?(\d{1,7})/i.exec(
        words,
      );
    const length = Number(limit?.slice(1).find(Boolean));
    return length > 0 ? { kind: 'shorter', length } : undefined;
  },
  when(
    /(?:domain|local address) contains (?:control|illegal)|recipient\b.{0,200} not resolved|illegal address|\bmailbox given/i,
    { kind: 'email' },
  ),
  when(
    /(?:leading|trailing|surrounding) (?:or \w+ |and \w+ )?(?:white ?)?space|(?:start|begin|end) with (?:a )?(?:white ?)?space/i,
    { kind: 'trimmed' },
  ),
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
  when(/\b(?:2|two)[- ](?:character|letter)\b.{0,30}\bcountry code|ISO[ -]?3166/i, {
    kind: 'case',
    to: 'upper',
    length: 2,
  }),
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
