import { z } from 'zod';
import { MAX_STEPS, repairStepSchema } from '../../../domain/repair/steps.js';
import { DECISIONS } from '../../../domain/words.js';
import { viewBatches } from '../../../recovery/views/batches.js';
import { type Effects, viewEffects } from '../../../recovery/views/selections.js';
import { paging } from '../input.js';
import { diff, proposal } from '../replies/diagnosis.js';
import { pageOf, text } from '../replies/fields.js';
import { batchReply } from '../replies/incidents.js';
import { type Route, route } from '../route.js';

const texts = z.array(text).optional();

const effectsReply = pageOf(
  z.object({ id: text, proposal: proposal.optional(), diff: diff.optional(), refused: texts, notUndone: texts }),
).omit({ total: true }) satisfies z.ZodType<Effects>;

export const batchRoutes: Route[] = [
  route({
    method: 'GET',
    path: '/v1/batches',
    summary: 'List the decisions on many items, newest first',
    role: 'viewer',
    query: z.object({
      incident: z.string().optional(),
      running: z
        .enum(['true', 'false'], 'must be true or false')
        .transform((given) => given === 'true')
        .optional(),
      ...paging,
    }),
    returns: pageOf(batchReply),
    handle: ({ deps, query: { limit, cursor, ...filter } }) => viewBatches(deps, filter, limit, cursor),
  }),
  route({
    method: 'POST',
    path: '/v1/selections/{id}/preview',
    summary: 'What a decision would do to each item that a dry run counted, a page at a time. Changes nothing',
    role: 'operator',
    body: z.object({
      decision: z.enum(DECISIONS, `must be one of ${DECISIONS.join(', ')}`),
      steps: z.array(repairStepSchema).min(1).max(MAX_STEPS).optional().describe('Your own repair, with retry'),
      cursor: paging.cursor,
    }),
    returns: effectsReply,
    handle: ({ deps, id, body }) => viewEffects(deps, id, body),
  }),
];
