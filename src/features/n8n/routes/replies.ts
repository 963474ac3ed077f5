import { z } from 'zod';
import { diff } from '../../../clients/http/replies/diagnosis.js';
import { count, text, time } from '../../../clients/http/replies/fields.js';
import type { FixView } from '../views/fix.js';
import type { N8nItemView } from '../views/item.js';

const maybe = text.optional();

const draft = z.object({
  explanation: text,
  diff,
  callouts: z.array(z.object({ kind: z.enum(['host', 'code']), node: text, message: text })),
});

const fix = draft.partial().extend({
  id: text,
  failureId: text,
  workflowId: text,
  state: z.enum([
    'drafting',
    'declined',
    'proposed',
    'lapsed',
    'applying',
    'verified',
    'not_applied',
    'rolling_back',
    'rolled_back',
    'not_rolled_back',
  ]),
  requestedBy: text,
  requestedAt: time,
  changedAt: time,
  problem: text.nullable(),
}) satisfies z.ZodType<FixView>;

const n8nOrigin = z.object({
  report: z.enum(['execution', 'trigger', 'item']),
  workflowId: maybe,
  workflowName: maybe,
  executionId: maybe,
  executionUrl: maybe,
  node: maybe,
  mode: maybe,
  retryOf: maybe,
  parentExecutionId: maybe,
  childExecutionId: maybe,
  childWorkflowId: maybe,
  itemIndex: count.optional(),
});

export const itemFields = (
  z.object({ fix: fix.nullable(), n8n: n8nOrigin.nullable(), n8nUrl: text.nullable() }) satisfies z.ZodType<N8nItemView>
).shape;

export const proposalFields = { fix: draft.extend({ id: text }).optional() };
