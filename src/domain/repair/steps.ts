import { z } from 'zod';
import { type Json, RawNumber } from '../json/value.js';
import { parsePointer } from './pointer.js';

/** `iso` keeps exactly the parts that the value has; `datetime` is RFC 3339, which always has a zone. */
export const DATE_STYLES = ['iso', 'date', 'datetime', 'utc', 'sql', 'unix', 'unix_ms'] as const;

const isDateFormat = (format: string): boolean =>
  DATE_STYLES.some((style) => style === format) ||
  (/^(?:YYYY|MM|DD|HH|mm|ss|SSS|XXX|[-/.: TZ]){3,20}$/.test(format) &&
    ['YYYY', 'MM', 'DD'].every((token) => format.includes(token)));

const POINTER = 'must be a JSON Pointer, such as /email or /items/*/price';
const pointer = z
  .string(POINTER)
  .max(1000)
  .regex(/^(?:\/(?:[^/~]|~[01])*)*$/, POINTER);
const field = pointer.refine((path) => path !== '', 'must name a field, not the whole payload');

const literal: z.ZodType<Json> = z.lazy(() =>
  z.union(
    [
      z.null(),
      z.boolean(),
      z.number(),
      z.string(),
      z.instanceof(RawNumber),
      z.array(literal),
      z.record(z.string(), literal),
    ],
    'must be a JSON value',
  ),
);

const FACTOR = 'must be a positive decimal, such as 100 or 0.01';
const factor = z
  .union([z.number(), z.string(), z.instanceof(RawNumber).transform(String)], FACTOR)
  .refine((value) => /^\d{1,20}(?:\.\d{1,20})?(?:e[+-]?\d{1,2})?$/i.test(String(value)) && Number(value) > 0, FACTOR);

const wildcards = (path: string): number => parsePointer(path).filter((part) => part === '*').length;

const stepSchemas = [
  z
    .strictObject({ op: z.literal('rename'), path: field, to: field })
    .refine((step) => wildcards(step.path) === wildcards(step.to), {
      path: ['to'],
      error: 'must have as many * as path',
    }),
  z.strictObject({ op: z.literal('drop'), path: field }),
  z.strictObject({ op: z.literal('trim'), path: pointer }),
  z.strictObject({ op: z.literal('normalize'), path: pointer }),
  z.strictObject({
    op: z.literal('match_enum'),
    path: pointer,
    values: z.array(z.string(), 'must list the allowed values').min(1, 'must list the allowed values'),
  }),
  z.strictObject({ op: z.literal('change_case'), path: pointer, to: z.enum(['lower', 'upper']) }),
  z.strictObject({ op: z.literal('convert'), path: pointer, to: z.enum(['string', 'number', 'integer', 'boolean']) }),
  z.strictObject({
    op: z.literal('format_date'),
    path: pointer,
    to: z.string().refine(isDateFormat, `must be one of ${DATE_STYLES.join(', ')}, or a pattern such as DD/MM/YYYY`),
    /** How to read a date such as 03/04/2025. */
    order: z.enum(['dmy', 'mdy']).optional(),
  }),
  z.strictObject({
    op: z.literal('phone'),
    path: pointer,
    region: z
      .string()
      .regex(/^[A-Z]{2}$/, 'must be a two-letter country code, such as US')
      .optional(),
  }),
  z.strictObject({ op: z.literal('wrap'), path: pointer }),
  z.strictObject({ op: z.literal('unwrap'), path: pointer }),
  z.strictObject({ op: z.literal('default'), path: field, value: literal }),
  z.strictObject({ op: z.literal('truncate'), path: pointer, length: z.int('must be a whole number').positive() }),
  z.strictObject({ op: z.literal('round'), path: pointer, places: z.int('must be a whole number').min(0).max(20) }),
  z.strictObject({ op: z.literal('set'), path: field, value: literal }),
  z.strictObject({ op: z.literal('scale'), path: pointer, factor }),
] as const;

export const REPAIR_OPS = stepSchemas.map((schema) => schema.shape.op.value);

/** One declarative change. Apart from `set`, a step holds no value of an item, so it can travel to other items. */
export const repairStepSchema = z.discriminatedUnion('op', stepSchemas, `op must be one of ${REPAIR_OPS.join(', ')}`);
export type RepairStep = z.output<typeof repairStepSchema>;
export type StepOf<Op extends RepairStep['op']> = Extract<RepairStep, { op: Op }>;

/** One line for a person. Literals are left out, since the line also goes into alerts and prompts. */
export function describeStep(step: RepairStep): string {
  const name = step.path || 'the payload';
  switch (step.op) {
    case 'rename':
      return `rename ${name} to ${step.to}`;
    case 'drop':
      return `drop ${name}`;
    case 'trim':
      return `trim the space around ${name}`;
    case 'normalize':
      return `normalise the Unicode in ${name}`;
    case 'match_enum':
      return `spell ${name} as its allowed value`;
    case 'change_case':
      return `write ${name} in ${step.to} case`;
    case 'convert':
      return `convert ${name} to ${step.to === 'integer' ? 'an' : 'a'} ${step.to}`;
    case 'format_date':
      return `format the date in ${name} as ${step.to}${step.order ? `, reading it as ${step.order}` : ''}`;
    case 'phone':
      return `write the phone number in ${name} as E.164${step.region ? ` for ${step.region}` : ''}`;
    case 'wrap':
      return `wrap ${name} in a list`;
    case 'unwrap':
      return `take ${name} out of its list`;
    case 'default':
      return `fill a missing ${name} with its default`;
    case 'truncate':
      return `cut ${name} to a length of ${step.length}`;
    case 'round':
      return `round ${name} to ${step.places} decimal place${step.places === 1 ? '' : 's'}`;
    case 'set':
      return `set ${name} to a given value`;
    case 'scale':
      return `multiply ${name} by ${step.factor}`;
  }
}

/** A longer list is a rewrite, not a repair. */
export const MAX_STEPS = 50;
