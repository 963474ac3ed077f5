import { z } from 'zod';
import { type EditsFile, readEdits } from '../../../domain/edits/read-edits.js';
import type { Sheet } from '../../../domain/edits/sheet.js';
import { MAX_BATCH_ITEMS, MAX_REQUEST_BYTES } from '../../../domain/intake/refusals.js';
import { field } from '../../../domain/repair/steps/step.js';
import { type EditsReceipt, editMany } from '../../../recovery/decisions/edits.js';
import { inSlices } from '../../../recovery/share.js';
import { viewSheet } from '../../../recovery/views/sheet.js';
import { actor, nameOf } from '../actor.js';
import { bodyBytes, paging } from '../input.js';
import { diff } from '../replies/diagnosis.js';
import { count, json, pageOf, text } from '../replies/fields.js';
import { type Route, route } from '../route.js';
import { version } from '../seen.js';
import { failureFilter } from './failures.js';

const cells = z.record(field, z.string('must be text')).describe('The text of each field, by its JSON Pointer');
const whole = json.optional().transform((given) => given ?? undefined);
const edit = z.object({
  id: z.string().regex(/^\w{1,100}$/, "must be an item's id"),
  version,
  cells: cells.optional(),
  payload: whole,
  patchedPayload: whole,
});
const row = z.object({ id: text, version: count, marked: z.boolean() });

export const editRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/v1/sheet',
    summary: 'The items that a person can decide on as a table, with a column for each field, a page at a time',
    role: 'viewer',
    query: z.object({ ...failureFilter.shape, cursor: paging.cursor }),
    returns: z.object({
      columns: z.array(text),
      rows: z.array(row.extend({ cells })),
      nextCursor: pageOf(row).shape.nextCursor,
    }) satisfies z.ZodType<Sheet>,
    handle: ({ deps, query: { cursor, ...filter } }) => viewSheet(deps, filter, cursor),
  }),
  route({
    method: 'POST',
    path: '/v1/edits/read',
    summary: 'Read an edited export (CSV, xlsx or JSON Lines) into edits. Changes nothing',
    role: 'operator',
    raw: true,
    maxBytes: MAX_REQUEST_BYTES,
    returns: z.object({ edits: z.array(edit), problems: z.array(text) }) satisfies z.ZodType<EditsFile>,
    handle: ({ request }) => inSlices(readEdits(bodyBytes(request))),
  }),
  route({
    method: 'POST',
    path: '/v1/edits',
    summary: 'Retry many items, each with an edit of its own',
    role: 'operator',
    maxBytes: MAX_REQUEST_BYTES,
    body: z.object({
      edits: z
        .array(edit)
        .min(1)
        .max(MAX_BATCH_ITEMS)
        .refine((edits) => new Set(edits.map(({ id }) => id)).size === edits.length, 'must not name an item twice'),
      dryRun: z.boolean().default(false).describe('Only show what would change'),
      acceptRisk: z.boolean().default(false).describe('Needed for items whose call may have taken effect'),
      note: z.string().max(4000).optional(),
      actor,
    }),
    returns: z.object({
      batchId: text.nullable().describe('Null in a dry run'),
      items: z.array(row.extend({ diff })),
      refused: z.array(z.object({ id: text, reason: text })),
      unchanged: count,
    }) satisfies z.ZodType<EditsReceipt>,
    handle: ({ deps, body: { edits, actor, ...asked }, caller }) =>
      editMany(deps, edits, { ...asked, by: nameOf(caller, actor), via: caller.via }),
  }),
];
