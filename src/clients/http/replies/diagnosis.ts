import { z } from 'zod';
import type { FixView } from '../../../features/n8n/views/fix.js';
import type { ProposalView } from '../../../recovery/views/failure.js';
import type { AnalysisView } from '../../../recovery/views/shown.js';
import { action, category, json, proposalKind, steps, text, time } from './fields.js';

export const diff = z.array(z.object({ path: text, before: json.optional(), after: json.optional() }));

export const analysis = z.object({
  by: z.enum(['claude', 'rules']),
  model: text.optional(),
  at: time,
  category,
  action,
  confidence: z.number().describe('From 0 to 1'),
  cause: text,
  nextStep: text,
  steps,
  note: text.optional().describe('Why Claude had no part in it'),
  failureId: text.optional().describe('The item that it was made from'),
}) satisfies z.ZodType<AnalysisView>;

const draft = z.object({
  explanation: text,
  diff,
  callouts: z.array(z.object({ kind: z.enum(['host', 'code']), node: text, message: text })),
});

export const proposal = z.object({
  id: text.describe("A decision's proposalId"),
  kind: proposalKind,
  reason: text,
  expiresAt: time,
  shadow: z.enum(['would_act', 'would_ask']).optional(),
  steps: steps.optional(),
  diff: diff.optional(),
  fix: draft.extend({ id: text }).optional(),
}) satisfies z.ZodType<ProposalView>;

export const fix = draft.partial().extend({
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
