import { z } from 'zod';
import { count, json, text } from '../../clients/http/replies/fields.js';

const name = z.string('must be a name').min(1, 'must not be empty').max(200);

const handlerName = z.union(
  [z.strictObject({ target: name }), z.strictObject({ saga: name, step: name, undo: z.boolean().optional() })],
  'must be {target}, or {saga, step} with an optional undo',
);

export const listenRequest = z.object({
  handlers: z
    .array(handlerName, 'must be a list')
    .max(1000)
    .describe("The listener's functions. A saga's steps are listed whole, and in order"),
});

const callContent = z.object({
  failureId: text,
  key: text.describe('The idempotency key'),
  payload: json,
  results: json.describe("The results of a saga's completed steps, by name"),
  result: json.optional().describe('For an undo: the result of its step'),
  saga: z.object({ name: text, step: text, undo: z.boolean() }).optional(),
  tenant: text.optional(),
  traceparent: text.optional(),
  correlationId: text.optional(),
});

export const takeReply = z.object({
  call: callContent
    .extend({
      id: text,
      target: text,
      handler: count.describe('The place in `handlers` of the function to run'),
      timeoutMs: count.describe('Counted from when the request was sent. The function must not be started later'),
    })
    .nullable(),
  problems: z.array(text).describe('Why some of the functions will get no calls'),
});

const ONE_OF = 'must have either ok: true, or ok: false and an error';

export const answerRequest = z.discriminatedUnion(
  'ok',
  [
    z.object({
      ok: z.literal(true),
      value: json.optional(),
      status: z.int().min(200).max(299).optional().describe("Given where the value is an HTTP reply's body"),
      headers: z.record(text, text).optional(),
      truncated: z.boolean().optional().describe('There was a value, which could not be read or sent whole'),
    }),
    z.object({ ok: z.literal(false), error: json.refine((error) => error !== undefined && error !== null, ONE_OF) }),
  ],
  ONE_OF,
);

export type HandlerName = z.output<typeof handlerName>;
export type CallContent = z.output<typeof callContent>;
export type TakeReply = z.output<typeof takeReply>;
export type Answer = z.output<typeof answerRequest>;
