import { z } from 'zod';
import type { Json } from '../../json/value.js';
import { type DateOrder, readDate, type WrittenDate } from './read-date.js';
import { pointer, type Reshaped, valueStep } from './step.js';

/** `iso` keeps exactly the parts that the value has; `datetime` is RFC 3339, which always has a zone. */
const DATE_STYLES = ['iso', 'date', 'datetime', 'utc', 'sql', 'unix', 'unix_ms'] as const;

const isDateFormat = (format: string): boolean =>
  DATE_STYLES.some((style) => style === format) ||
  (/^(?:YYYY|MM|DD|HH|mm|ss|SSS|XXX|[-/.: TZ]){3,20}$/.test(format) &&
    ['YYYY', 'MM', 'DD'].every((token) => format.includes(token)));

export const dateStep = valueStep({
  schema: z.strictObject({
    op: z.literal('format_date'),
    path: pointer,
    to: z.string().refine(isDateFormat, `must be one of ${DATE_STYLES.join(', ')}, or a pattern such as DD/MM/YYYY`),
    /** How to read a date such as 03/04/2025. */
    order: z.enum(['dmy', 'mdy']).optional(),
  }),
  describe: (step, name) =>
    `format the date in ${name} as ${step.to}${step.order ? `, reading it as ${step.order}` : ''}`,
  reshaper: (step) => (value) => formatDate(value, step.to, step.order),
  loss: null,
  id: 'rewritten',
  claude: {
    help: 'rewrite a date; give "order" only where the evidence says whether day or month is first',
    members: {
      to: z.string().describe(`One of ${DATE_STYLES.join(', ')}, or a pattern such as DD/MM/YYYY`),
      order: z.enum(['dmy', 'mdy']).optional(),
    },
  },
});

const DAY_MS = 86_400_000;
const TOKEN = /YYYY|MM|DD|HH|mm|ss|SSS|XXX/g;

export function formatDate(value: Json, format: string, order?: DateOrder): Reshaped {
  const date = readDate(value, order);
  if (!date) return { obstacle: 'is not a date that can be read' };
  const written = format.startsWith('unix') ? asEpoch(date, format) : asText(date, format);
  return { value: written.value, doubt: date.doubt ?? written.doubt };
}

function asEpoch(date: WrittenDate, format: string): { value: number; doubt?: string } {
  const instant = date.clock - (date.offset ?? 0) * 60_000;
  const kept = format === 'unix' ? 0 : 3;
  const value = kept ? instant + Number(date.fraction.padEnd(3, '0').slice(0, 3)) : instant / 1000;
  return { value, doubt: doubtOf(date, { time: true, seconds: true, zone: true, decimals: kept }) };
}

/** The pattern that a named style stands for. `FFF` is the fraction as it was written. */
function patternOf(date: WrittenDate, format: string): string {
  const fraction = date.fraction && '.FFF';
  switch (format) {
    case 'iso':
      return date.hasTime ? `YYYY-MM-DDTHH:mm:ss${fraction}${date.offset === undefined ? '' : 'XXX'}` : 'YYYY-MM-DD';
    case 'date':
      return 'YYYY-MM-DD';
    case 'datetime':
      return `YYYY-MM-DDTHH:mm:ss${fraction}XXX`;
    case 'utc':
      return `YYYY-MM-DDTHH:mm:ss${fraction}Z`;
    case 'sql':
      return date.hasTime ? `YYYY-MM-DD HH:mm:ss${Number(date.fraction) ? fraction : ''}` : 'YYYY-MM-DD';
    default:
      return format;
  }
}

function asText(date: WrittenDate, format: string): { value: string; doubt?: string } {
  const pattern = patternOf(date, format);
  const offset = date.offset ?? 0;
  const time = pattern.includes('HH');
  const isShifted = time && !pattern.includes('XXX');
  const iso = new Date(date.clock - (isShifted ? offset * 60_000 : 0)).toISOString();
  const parts: Record<string, string> = {
    YYYY: iso.slice(0, 4),
    MM: iso.slice(5, 7),
    DD: iso.slice(8, 10),
    HH: iso.slice(11, 13),
    mm: iso.slice(14, 16),
    ss: iso.slice(17, 19),
    SSS: date.fraction.padEnd(3, '0').slice(0, 3),
    XXX:
      offset || date.isOffsetInDigits
        ? `${offset < 0 ? '-' : '+'}${new Date(Math.abs(offset) * 60_000).toISOString().slice(11, 16)}`
        : 'Z',
  };
  return {
    value: pattern.replace(TOKEN, (token) => parts[token] ?? token).replace('FFF', date.fraction),
    doubt: doubtOf(date, {
      time,
      seconds: pattern.includes('ss'),
      zone: /XXX|Z/.test(pattern),
      decimals: pattern.includes('FFF') ? 9 : pattern.includes('SSS') ? 3 : 0,
    }),
  };
}

/** What a format with room for these parts would lose of the date, or have to make up. */
function doubtOf(
  date: WrittenDate,
  room: { time: boolean; seconds: boolean; zone: boolean; decimals: number },
): string | undefined {
  if (date.clock === 0) return 'is the start of 1970, which often stands for no date';
  if (room.time && !date.hasTime) return 'has no time of day, so midnight is assumed';
  if (room.zone && date.offset === undefined) return 'has no time zone, so UTC is assumed';
  if (!room.time && date.clock % DAY_MS !== 0) return 'would lose its time of day';
  if (!room.seconds && date.clock % 60_000 !== 0) return 'would lose its seconds';
  if (Number(date.fraction.slice(room.decimals))) return 'would lose a fraction of a second';
  if (room.time && !room.zone && date.offset) return 'would lose its time zone, and be written in UTC';
  return undefined;
}
