import { anyOf, oneOf, pattern } from '../../patterns.js';

const SPELLED_DAY = '(?:yyyy[-/.]?mm[-/.]?dd|(?:dd[-/.]mm|mm[-/.]dd)[-/.]yyyy)';
const SPELLED_TIME = String.raw`(?:(?:'?T'?| )hh:mm(?::ss(?:\.(?:sss|fff))?)?(?:'Z'|Z|XXX|[+±]hh:?mm)?)`;

/** A format that the target spells out, once in the notation of `YYYY-MM-DD`. */
const SPELLED = pattern(
  {
    text: String.raw`(?<![a-z])${SPELLED_DAY}${SPELLED_TIME}?(?<optional>\[)?`,
    example: "use yyyy-MM-dd'T'HH:mm:ssXXX",
  },
  { flags: 'i' },
);

/** More of a format than was understood: a 12-hour clock, a zone's name, microseconds. */
const LEFT_OVER = /^(?:[a-z%]|'[a-z]|[.:+-][a-z%]|,? (?:%|hh?\b|a\b|tt\b|[ap]m\b|z{1,4}\b|xx))/i;

/** A format with parts that no step writes, such as a month's name or a two-digit year. */
const OTHER_FORMAT = anyOf(
  [
    { text: /%[a-z][-/ ]%[a-z]/, example: '%b %e' },
    { text: /YYYY[-/ ]%/, example: 'YYYY %b' },
    { text: /%[a-z][-/ ,]{1,2}(?:YYYY|DD)/, example: '%b, YYYY' },
    { text: /\bmmm+\b/, example: 'DD MMM YYYY' },
    { text: /(?:dd?|mm?)[-/.]yy(?:yy)?\b/, example: 'dd/mm/yy' },
    { text: /date.{0,60}rfc[ -]?(?:2?822|1123)/, example: 'date must follow RFC 2822' },
  ],
  { flags: 'i' },
);

const STRFTIME: Record<string, string> = {
  Y: 'YYYY',
  m: 'MM',
  d: 'DD',
  H: 'HH',
  M: 'mm',
  S: 'ss',
  f: 'SSS',
  z: 'XXX',
  F: 'YYYY-MM-DD',
  T: 'HH:mm:ss',
};
const PHP: Record<string, string> = { Y: 'YYYY', m: 'MM', d: 'DD', H: 'HH', i: 'mm', s: 'ss', P: 'XXX', v: 'SSS' };
const GO: Record<string, string> = { 2006: 'YYYY', '01': 'MM', '02': 'DD', 15: 'HH', '04': 'mm', '05': 'ss' };

const marks = (table: Record<string, string>, mark: RegExp) => (format: string) =>
  format.replace(mark, (found) => table[found.replace('%', '')] ?? found).replaceAll('\\', '');

const digits = (count: number): string => String.raw`\(?(?:\\{1,2}d|\[0-9\])\{${count}\}\)?`;

/** Each finds a format in another notation, and rewrites it. */
const NOTATIONS: [RegExp, (format: string) => string][] = [
  [/%[a-z]/gi, marks(STRFTIME, /%[a-z]/gi)],
  [/\b(?:Y[-/]m[-/]d|[dm][-/.][dm][-/.]Y)(?:(?: |\\{0,2}T)H:i(?::s(?:\.v)?P?)?)?/g, marks(PHP, /[a-z]/gi)],
  [
    /(?<= as \\?")(?:2006[-/]?01[-/]?02|0[12][-/.]0[12][-/.]2006)(?: 15:04(?::05)?|T15:04:05)?(?=\\?")/g,
    marks(GO, /2006|\d\d/g),
  ],
  [new RegExp(`${digits(4)}-${digits(2)}-${digits(2)}(?=[$|'"/)]|$)`, 'g'), () => 'YYYY-MM-DD'],
  [/\[M\]M-\[D\]D\b(?![[ ]\[)/g, () => 'MM-DD'],
  [/HH24:MI/g, () => 'HH:mm'],
];

/** The first to match decides. */
const STYLES: [RegExp, string][] = [
  [/incorrect date value|full-date/i, 'date'],
  [/incorrect (?:datetime|timestamp) value/i, 'sql'],
  [/(?:unix|epoch).{0,40}milli(?!s\])|milliseconds since|timestamp (?:\w{1,8} ){0,2}in milli/i, 'unix_ms'],
  [/(?:unix|epoch) ?(?:time|seconds)|seconds since/i, 'unix'],
  [
    anyOf(
      [
        { text: /rfc[ -]?3339/, example: 'must be RFC 3339' },
        { text: /["']date-time["']/, example: 'must match format "date-time"' },
        { text: /offsetdatetime/, example: 'java.time.OffsetDateTime' },
        { text: /zoneddatetime/, example: 'java.time.ZonedDateTime' },
        { text: /datetimeoffset/, example: 'System.DateTimeOffset' },
        { text: /time\.instant/, example: 'java.time.Instant' },
        { text: /protobuf\.timestamp/, example: 'google.protobuf.Timestamp' },
        { text: /2006-01-02T15/, example: 'as "2006-01-02T15:04:05Z07:00"' },
        { text: /iso-8601 datetime\b/, example: 'expected an ISO-8601 DateTime' },
        { text: /instance of datetime/, example: 'not an instance of datetime' },
        { text: /valid date-time/, example: 'not a valid date-time' },
      ],
      { flags: 'i' },
    ),
    'datetime',
  ],
  [
    anyOf(
      [
        { text: /format:? ["']date["']/, example: 'must match format "date"' },
        { text: /instance of date\b/, example: 'not an instance of date' },
        { text: /is not a ["']date["']/, example: "is not a 'date'" },
        { text: /localdate\b/, example: 'java.time.LocalDate' },
        { text: /edm\.date\b/, example: 'Edm.Date' },
        { text: /dateonly/, example: 'System.DateOnly' },
        { text: /xsd?:date\b/, example: 'xsd:date' },
      ],
      { flags: 'i' },
    ),
    'date',
  ],
  [/localdatetime/i, 'YYYY-MM-DDTHH:mm:ss'],
];

const FOR_EXAMPLE = String.raw`(?:e\.g\.?|example|like|such as|format(?: is| of)?)`;
const SAMPLE_TIME = String.raw`(?<time>[T ]\d\d:\d\d:\d\d(?:\.\d{1,9})?(?<zone>Z|[+-]\d\d:\d\d)?)`;

const EXAMPLE = pattern(
  {
    text: String.raw`${FOR_EXAMPLE}[:,]? \(?["'\x60]?(?:19|20)\d\d-\d\d-\d\d${SAMPLE_TIME}?(?![\w:])`,
    example: 'such as 2024-05-17T08:00:00Z',
  },
  { flags: 'i' },
);

const BEFORE_DATE = oneOf(`valid, pars(?:e|ing), be an?, expect(?:s|ed)(?: an?)?, type, to, as(?: an?)?, of,
  incorrect, malformed, bad`);

/** Asks for a date and gives no other form than the usual one. */
const ANY_DATE = anyOf(
  [
    { text: /iso[ _-]?8601/, example: 'must be ISO 8601' },
    { text: /\biso[ -](?:compatible |formatted |compliant )?(?:date|format|string|time)/, example: 'use an ISO date' },
    { text: /valid allxsd value/, example: 'is not a valid AllXsd value' },
    { text: /strict_date/, example: 'strict_date_optional_time' },
    { text: /time zone "gmt[+-]\d{4}" not recognized/, example: 'time zone "gmt+0200" not recognized' },
    {
      text: /invalid format: "[^"]{8,40}" is malformed at/,
      example: 'Invalid format: "17 May 2024" is malformed at " May"',
    },
    {
      text: String.raw`${BEFORE_DATE} [["'\x60]?(?:system\.|java\.(?:util|sql)\.)?(?:date|timestamp)`,
      example: 'is not a valid date',
    },
    {
      text: /\b(?:date(?:[ /]?time)?|timestamp) (?:field value|format|value|has wrong|cannot represent)/,
      example: 'datetime has wrong format',
    },
    { text: /\b(?:date|timestamp) '[^']{0,40}' is not recognized/, example: "Timestamp 'soon' is not recognized" },
  ],
  { flags: 'i' },
);

/** Java says where its parser stopped. Only at these places does that show that it was reading ISO 8601. */
const STOPPED_AS_ISO = anyOf(
  [
    {
      text: /\d{4}[/.][^']{3,30}' could not be parsed at index 4/,
      example: "Text '2024/05/17' could not be parsed at index 4",
    },
    {
      text: /\d{4}-[^']{3,30}' could not be parsed at index (?:5|8|10)/,
      example: "Text '2024-05-17 08:00' could not be parsed at index 10",
    },
    {
      text: /(?!\d{4})[^']{6,40}' could not be parsed at index 0/,
      example: "Text '17.05.2024' could not be parsed at index 0",
    },
  ],
  { before: "Text '", after: String.raw`\b` },
);

/** Whether a complaint spells out a format that no step can write, so that any other would be refused again. */
export function asksUnwritableDate(text: string): boolean {
  // What is left over after a local time is its zone.
  if (/localdatetime.{0,200}unparsed text/i.test(text)) return true;
  const plain = inOneNotation(text);
  const spelled = SPELLED.exec(plain);
  if (!spelled) return OTHER_FORMAT.test(plain);
  // In Java's notation, which quotes its T, a bare Z is an offset such as +0100.
  if (/'T'.*[^']Z$|hhmm$/i.test(spelled[0])) return true;
  return !spelled.groups?.optional && LEFT_OVER.test(plain.slice(spelled.index + spelled[0].length));
}

/** The date format that a complaint asks for, as a `format_date` step names it. `words` lacks the field and value. */
export function dateFormatIn(words: string, text: string = words): string | undefined {
  const spelled = SPELLED.exec(inOneNotation(words));
  if (spelled?.groups?.optional) return spelled[0].includes(' ') ? 'sql' : 'iso';
  if (spelled) return asPattern(spelled[0]);
  const style = STYLES.find(([wording]) => wording.test(words))?.[1] ?? styleOfExample(words);
  return style ?? (ANY_DATE.test(words) || STOPPED_AS_ISO.test(text) ? 'iso' : undefined);
}

function inOneNotation(text: string): string {
  return NOTATIONS.reduce((plain, [notation, rewrite]) => plain.replace(notation, rewrite), text);
}

function styleOfExample(text: string): string | undefined {
  const example = EXAMPLE.exec(text);
  // After "invalid format" comes the rejected value.
  if (!example || /(?:invalid|wrong|bad|incorrect|unknown) (?:\w+ )?$/i.test(text.slice(0, example.index)))
    return undefined;
  const { time, zone } = example.groups ?? {};
  if (!time) return 'date';
  return time.startsWith(' ') ? 'sql' : zone ? 'datetime' : 'iso';
}

function asPattern(spelled: string): string {
  const [, day = '', rest = ''] = /^([ymd/.-]+)(.*)$/i.exec(spelled.replaceAll("'", '')) ?? [];
  const time = rest
    .replace(/[+±]hh:mm$/i, 'XXX')
    .replace(/hh:mm/i, 'HH:mm')
    .replace(/:ss/i, ':ss')
    .replace(/\.(?:sss|fff)/i, '.SSS')
    .replace(/^t|z$|xxx$/gi, (mark) => mark.toUpperCase());
  return day.toUpperCase() + time;
}
