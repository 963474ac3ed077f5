import { z } from 'zod';
import type { Report } from '../failure.js';
import { type Json, type JsonObject, RawNumber } from '../json/value.js';
import { defined } from './pick.js';
import { IntakeError, MAX_NAME_LENGTH } from './refusals.js';

/** Postgres text and Temporal's search attributes can hold neither NUL nor a lone surrogate. */
export function storable(text: string): string {
  return text.toWellFormed().replaceAll('\0', '\uFFFD');
}

/** For a name that the sender did not choose for Reprise, where a refusal would lose the failure for nothing. */
export function fitName(text: string): string {
  return storable(text.trim().slice(0, MAX_NAME_LENGTH));
}

const MAX_URL_LENGTH = 2000;
const MAX_SAGA_STEPS = 1000;
const TIME_FORMS =
  'must be an ISO 8601 time with an offset, such as 2026-01-31T09:30:00Z, or epoch seconds or milliseconds';
/** As seconds this is the year 5138, and as milliseconds 1973. */
const FIRST_EPOCH_MS = 1e11;
const LAST_EPOCH_MS = Date.UTC(9999, 11, 31);

const expected = (what: string): { error: (issue: { input: unknown }) => string } => ({
  error: ({ input }) => (input === undefined || input === null ? 'is required' : `must be ${what}`),
});
const numberAsText = (value: unknown): unknown =>
  typeof value === 'number' || value instanceof RawNumber ? String(value) : value;

/** Templates and forms write `null` or an empty string where they have no value. */
function optional<T>(schema: z.ZodType<T>): z.ZodType<T | undefined> {
  return z.preprocess((value) => (value === null || value === '' ? undefined : value), schema.optional());
}

const name = z
  .string(expected('a string'))
  .trim()
  .min(1, 'must not be blank')
  .max(MAX_NAME_LENGTH, `must be at most ${MAX_NAME_LENGTH} characters`)
  .transform(storable);

/** It is never tidied beyond its ends, since that could make two tenants one. */
export const tenantName: z.ZodType<string> = z.preprocess(
  numberAsText,
  z
    .string(expected('a string or a number'))
    .trim()
    .min(1, 'must not be blank')
    .max(MAX_NAME_LENGTH, `must be at most ${MAX_NAME_LENGTH} characters`)
    .regex(/^[^\p{Cc}\p{Cs}]*$/u, 'must not hold a line break or another control character'),
);

const key = z.preprocess(numberAsText, z.string(expected('a string or a number')));

const isoTime = z.iso.datetime({ offset: true });
const time = z
  .preprocess(numberAsText, z.string(TIME_FORMS))
  .transform((text) => {
    if (!/^\d+(?:\.\d+)?(?:e\+?\d+)?$/i.test(text))
      return isoTime.safeParse(text).success ? Date.parse(text) : Number.NaN;
    return Math.round(Number(text) * (Number(text) < FIRST_EPOCH_MS ? 1000 : 1));
  })
  .pipe(z.number(TIME_FORMS).min(0, 'must not be before 1970').max(LAST_EPOCH_MS, TIME_FORMS));

/** A time that another system wrote, in UTC unless it says otherwise. Nothing where it is no time. */
export function looseTime(value: Json | undefined): number | undefined {
  const iso = typeof value === 'string' ? value.replace(/^([\d-]{10}) /, '$1T').replace(/T[\d:.]+$/, '$&Z') : value;
  const { data } = time.safeParse(iso);
  // A smaller number is a count or a spreadsheet's day.
  return data !== undefined && data > FIRST_EPOCH_MS ? data : undefined;
}

const callbackUrl = z
  .string(expected('a string'))
  .max(MAX_URL_LENGTH, `must be at most ${MAX_URL_LENGTH} characters`)
  .refine((text) => /^https?:\/\//i.test(text) && URL.canParse(text), {
    error: 'must be an http or https URL',
    abort: true,
  })
  .transform((text) => new URL(text))
  .refine((url) => !url.username && !url.password, 'must not hold a user name or password')
  .transform((url) => url.href);

const completedStep = z.object({ step: name, result: z.custom<Json>().optional() }, expected('an object with a step'));
// The length is checked first, or a huge list would cost one issue for each of its entries.
const completedSteps = z
  .array(z.unknown(), expected('a list'))
  .max(MAX_SAGA_STEPS, `must have at most ${MAX_SAGA_STEPS} steps`)
  .pipe(z.array(completedStep));
const saga = z
  .object(
    {
      name,
      failedStep: optional(name),
      completed: optional(completedSteps),
      stepKeys: optional(z.boolean(expected('true or false'))),
    },
    expected('an object'),
  )
  .transform((report) => defined({ ...report, completed: report.completed ?? [] }));

const fields = z.object({
  source: optional(name),
  target: optional(name),
  tenant: optional(tenantName),
  idempotencyKey: optional(key),
  dedupeKey: optional(key),
  payloadDoubt: optional(name),
  entityKey: optional(key),
  correlationId: optional(z.preprocess(numberAsText, name)),
  occurredAt: optional(time),
  expiresAt: optional(time),
  callbackUrl: optional(callbackUrl),
  saga: optional(saga),
});

export type Fields = Partial<Pick<Report, keyof z.infer<typeof fields>>>;

/** Checks the fields that route and describe an item. Unknown ones are ignored. */
export function readFields(object: JsonObject): Fields {
  const result = fields.safeParse(object);
  if (result.success) return defined(result.data);
  const [issue] = result.error.issues;
  const field = z.core.toDotPath(issue?.path ?? []);
  throw new IntakeError(`${field} ${issue?.message}.`, { field });
}

const TRACEPARENT = /^(?!ff)[\da-f]{2}-(?!0{32})[\da-f]{32}-(?!0{16})[\da-f]{16}-[\da-f]{2}$/;

/** W3C Trace Context has a receiver ignore a malformed header. */
export function readTraceparent(value: Json | undefined): string | undefined {
  return typeof value === 'string' && TRACEPARENT.test(value.trim()) ? value.trim() : undefined;
}
