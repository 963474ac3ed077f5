import { z } from 'zod';
import { type Json, RawNumber } from '../../json/value.js';
import { copy } from '../draft.js';
import { wildcards } from '../pointer.js';
import { field, fieldStep, LOSSY_HELP } from './step.js';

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

/** The API takes no recursion, so a literal of Claude's is a scalar. */
const SCALAR_VALUE = { value: z.union([z.string(), z.number(), z.boolean(), z.null()]) };

export const rename = fieldStep({
  schema: z
    .strictObject({ op: z.literal('rename'), path: field, to: field })
    .refine((step) => wildcards(step.path) === wildcards(step.to), {
      path: ['to'],
      error: 'must have as many * as path',
    }),
  describe: (step, name) => `rename ${name} to ${step.to}`,
  edit: (step, draft, path, before) => (before === undefined ? undefined : draft.move(path, before, step)),
  id: 'moved',
  claude: { help: 'move a field to the pointer in "to"', members: { to: z.string() } },
});

export const drop = fieldStep({
  schema: z.strictObject({ op: z.literal('drop'), path: field }),
  describe: (_, name) => `drop ${name}`,
  edit: (_, draft, path, before) => (before === undefined ? undefined : draft.remove(path, before)),
  id: 'restated',
  claude: { help: 'remove a field that the target calls read-only' },
});

export const fillDefault = fieldStep({
  schema: z.strictObject({ op: z.literal('default'), path: field, value: literal }),
  describe: (_, name) => `fill a missing ${name} with its default`,
  edit: (step, draft, path, before) =>
    (before ?? null) === null ? draft.put(path, before, copy(step.value)) : undefined,
  id: 'rewritten',
  claude: { help: 'fill a missing field with the default that the schema declares', members: SCALAR_VALUE },
});

export const set = fieldStep({
  schema: z.strictObject({ op: z.literal('set'), path: field, value: literal }),
  describe: (_, name) => `set ${name} to a given value`,
  edit: (step, draft, path, before) => draft.put(path, before, copy(step.value)),
  id: 'rewritten',
  claude: { help: LOSSY_HELP, members: SCALAR_VALUE },
});
