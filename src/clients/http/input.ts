import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { decodeText } from '../../domain/intake/decode.js';
import { JsonError, MAX_DEPTH, parseJson } from '../../domain/json/text.js';
import { Refusal } from '../../recovery/deps.js';

export function bodyBytes({ body }: FastifyRequest): Buffer {
  return Buffer.isBuffer(body) ? body : Buffer.alloc(0);
}

export function bodyText(request: FastifyRequest): string {
  return decodeText(bodyBytes(request));
}

/** An empty body counts as `{}`. Numbers keep their digits, since a body may hold a payload. */
export function bodyJson(request: FastifyRequest): unknown {
  const text = bodyText(request);
  try {
    return text.trim() === '' ? {} : parseJson(text, MAX_DEPTH);
  } catch (error) {
    throw error instanceof JsonError ? new Refusal(400, `The body ${error.message}.`) : error;
  }
}

export function checked<T>(schema: z.ZodType<T>, value: unknown, whole: string): T {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const { path, message } = parsed.error.issues[0] as z.core.$ZodIssue;
  const field = path.join('.') || undefined;
  throw new Refusal(400, `${field ?? whole}: ${message}`, field);
}

export function words(maxLength: number): z.ZodString {
  return z
    .string('must be text')
    .trim()
    .min(1, 'must not be empty')
    .max(maxLength, `must be at most ${maxLength} characters`);
}

export const personName = words(100);

const TIME_HELP = 'must be a date or a time in ISO 8601, such as 2026-03-01T12:00:00Z';

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ??(Z|UTC|[-+ ]\d\d(?::?\d\d)?)?)?$/i;

/** A time with no zone is in UTC, as all that Reprise prints are. An unescaped `+` in a query arrives as a space. */
function parseTime(text: string): number {
  const [, date, clock = '00:00', zone = 'Z'] = ISO_TIME.exec(text) ?? [];
  // Date.parse takes 31 February for a day in March.
  if (!z.iso.date().safeParse(date).success) return Number.NaN;
  const offset = /\d/.test(zone) ? zone.replace(' ', '+').padEnd(5, '0') : 'Z';
  return Date.parse(`${date}T${clock}${offset}`);
}

export const time = z.string(TIME_HELP).transform(parseTime).pipe(z.number(TIME_HELP));

/** Repeated, or joined by commas. */
export function anyOf<const Choices extends readonly string[]>(choices: Choices): z.ZodType<Choices[number][]> {
  return z
    .union([z.string(), z.array(z.string())])
    .transform((given) => [given].flat().flatMap((each) => each.split(',')))
    .refine((given) => given.every((word) => choices.includes(word)), `must be one of ${choices.join(', ')}`)
    .describe(`One or more of ${choices.join(', ')}`);
}

export const paging = {
  limit: z.coerce.number('must be a number').int().min(1).max(1000).default(50),
  cursor: z
    .string()
    .regex(/^\d{1,15}$/, 'must be the nextCursor of an earlier page')
    .transform(Number)
    .optional(),
};
