import type { Json } from '../../json/value.js';
import { pattern } from '../../patterns.js';
import { isScalar } from './convert.js';
import { tidyText } from './text.js';

/** A date with exactly the parts that it was written with. */
export interface WrittenDate {
  /** The wall clock, as epoch milliseconds if it were UTC. Whole seconds. */
  clock: number;
  hasTime: boolean;
  /** The digits after the seconds. */
  fraction: string;
  /** Minutes east of UTC. */
  offset?: number;
  /** Whether the zone was written as digits alone, so that +00:00 stays so. */
  isOffsetInDigits?: boolean;
  doubt?: string;
}

export type DateOrder = 'dmy' | 'mdy';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}\.?,? /i;

const DAYS = [
  /^(?<year>\d{4})(?<mark>[-/.])(?<month>\d\d?)\k<mark>(?<day>\d\d?)(?!\d)/,
  /^(?<year>(?:19|20)\d\d)(?<month>\d\d)(?<day>\d\d)(?!\d)/,
  /^(?<first>\d\d?)(?<mark>[-/.])(?<second>\d\d?)\k<mark>(?<year>\d{4})(?!\d)/,
  /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[ -](?<name>[a-z]{3,9})\.?,?[ -](?<year>\d{4})(?!\d)/i,
  /^(?<name>[a-z]{3,9})\.? (?<day>\d\d?)(?:st|nd|rd|th)?,? (?<year>\d{4})(?!\d)/i,
];

const SECONDS = String.raw`(?::(?<second>\d\d)(?:[.,](?<fraction>\d{1,9}))?)?`;
const CLOCK = String.raw`(?<hour>\d\d?):(?<minute>\d\d)${SECONDS} ?(?<half>[ap]m)?`;
const OFFSET = String.raw`(?<sign>[+-])(?<hours>[01]\d)(?::?(?<minutes>[0-5]\d))?`;
const ZONE = String.raw`(?<utc>Z|UTC|GMT)?(?:${OFFSET}(?: \([a-z ]+\)| UTC)?)?`;

/** Zone abbreviations other than UTC and GMT are left unread: CST and IST each name several zones. */
const TIME = pattern({ text: `^(?:T|,? (?:at )?)${CLOCK} ?${ZONE}$`, example: 'T09:30:15.250+01:00' }, { flags: 'i' });

export function readDate(value: Json, order?: DateOrder): WrittenDate | undefined {
  const text = isScalar(value) ? tidyText(String(value)).replace(WEEKDAY, '') : '';
  if (text.length > 100) return undefined;
  // Ten or thirteen digits from 2001 to 2065: outside that, seconds and milliseconds cannot be told apart.
  const [, seconds, fraction = ''] = /^([12]\d{9})(\d{3})?$/.exec(text) ?? [];
  if (seconds) return { clock: Number(seconds) * 1000, hasTime: true, fraction, offset: 0 };
  const match = DAYS.map((shape) => shape.exec(text)).find(Boolean);
  const day = match?.groups && readDay(match.groups, order);
  if (!match || !day) return undefined;
  const rest = text.slice(match[0].length);
  return rest ? withTime(day, rest) : day;
}

function readDay(parts: Record<string, string | undefined>, order: DateOrder | undefined): WrittenDate | undefined {
  const { year, name, first, second } = parts;
  let [month, day] = [Number(parts.month), Number(parts.day)];
  let doubt: string | undefined;
  if (name) month = MONTHS.findIndex((full) => full.startsWith(name.toLowerCase())) + 1;
  if (first) {
    const [a, b] = [Number(first), Number(second)];
    [day, month] = (order ? order === 'dmy' : a > 12 || (b <= 12 && parts.mark === '.')) ? [a, b] : [b, a];
    if (a !== b && a <= 12 && b <= 12) doubt = 'can be read day first or month first';
  }
  const date = new Date(Date.UTC(Number(year), month - 1, day));
  const isReal = date.getUTCFullYear() === Number(year) && date.getUTCMonth() === month - 1;
  return isReal ? { clock: date.getTime(), hasTime: false, fraction: '', doubt } : undefined;
}

function withTime(day: WrittenDate, text: string): WrittenDate | undefined {
  const parts = TIME.exec(text)?.groups;
  if (!parts) return undefined;
  const { half, utc, sign, hours, minutes = 0, fraction = '' } = parts;
  const [written, minute, second] = [Number(parts.hour), Number(parts.minute), Number(parts.second ?? 0)];
  if (written > (half ? 12 : 23) || minute > 59 || second > 59) return undefined;
  const hour = half ? (written % 12) + (half.toLowerCase() === 'pm' ? 12 : 0) : written;
  const offset = sign ? Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) : utc ? 0 : undefined;
  return {
    ...day,
    clock: day.clock + ((hour * 60 + minute) * 60 + second) * 1000,
    hasTime: true,
    fraction,
    offset,
    isOffsetInDigits: sign !== undefined && !utc,
  };
}
