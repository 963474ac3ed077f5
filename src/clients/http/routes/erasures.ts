import { z } from 'zod';
import { Refusal } from '../../../recovery/deps.js';
import {
  type ErasurePreview,
  type ErasureView,
  erase,
  previewErasure,
  viewErasures,
  type Wanted,
} from '../../../recovery/erasure/erase.js';
import { actor, nameOf } from '../actor.js';
import { count, status, text, time } from '../replies/fields.js';
import { type Route, route } from '../route.js';

const PREVIEW_HELP = 'must be the previewId that a preview gave';

const wanted = z.strictObject({
  id: z
    .string()
    .regex(/^\w{1,100}$/, "must be an item's id or an incident's")
    .optional(),
  match: z
    .string()
    .trim()
    .min(3, 'must have at least 3 characters')
    .max(200, 'must have at most 200 characters')
    .refine((value) => value.isWellFormed() && !/\p{Cc}/u.test(value), 'must be one line of text')
    .refine((value) => !/^\W*erased\W*$/i.test(value), 'is what stands in the place of erased data')
    .optional()
    .describe("A value of the customer's, such as an email address"),
});

function wantedBy({ id, match }: z.output<typeof wanted>): Wanted {
  if (id !== undefined && match === undefined) return { id };
  if (match !== undefined && id === undefined) return { match };
  throw new Refusal(400, 'Give either an id or a value to match.', 'id');
}

const previewReply = z.object({
  previewId: text,
  items: count,
  undelivered: count.describe('How many are open or dead letters. They are dismissed, and never delivered'),
  marked: count,
  halfDone: count.describe('How many are a saga whose finished steps stay as they are'),
  incidents: count,
  texts: count.describe('Notes, titles and the like that hold the value'),
  warnings: z.array(text).describe('What else is lost'),
  examples: z.array(
    z.object({
      id: text,
      source: text,
      status,
      receivedAt: time,
      matchedIn: z.array(text).optional().describe('Where it holds the value'),
    }),
  ),
}) satisfies z.ZodType<ErasurePreview>;

const erasureReply = z.object({
  id: text,
  at: time,
  by: text,
  method: z.enum(['id', 'match']),
  items: count,
  incidents: count,
  note: text.nullable(),
}) satisfies z.ZodType<ErasureView>;

export const erasureRoutes: Route[] = [
  route({
    method: 'POST',
    path: '/v1/erasures/preview',
    summary: 'Say what an erasure would remove',
    role: 'operator',
    body: wanted,
    returns: previewReply,
    handle: ({ deps, body }) => previewErasure(deps, wantedBy(body)),
  }),
  route({
    method: 'POST',
    path: '/v1/erasures',
    summary: "Remove one customer's data for good",
    role: 'operator',
    body: wanted.extend({
      previewId: z.string(PREVIEW_HELP).regex(/^\d{1,15}-\w{16}$/, PREVIEW_HELP),
      note: z.string().max(4000).optional(),
      actor,
    }),
    returns: erasureReply,
    handle: ({ deps, body, caller }) =>
      erase(deps, wantedBy(body), {
        previewId: body.previewId,
        note: body.note,
        by: nameOf(caller, body.actor),
        via: caller.via,
      }),
  }),
  route({
    method: 'GET',
    path: '/v1/erasures',
    summary: 'The audit lines of past erasures',
    role: 'viewer',
    returns: z.object({ items: z.array(erasureReply) }),
    handle: async ({ deps }) => ({ items: await viewErasures(deps) }),
  }),
];
