import { z } from 'zod';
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

export const proposal = z.object({
  id: text.describe("A decision's proposalId"),
  kind: proposalKind,
  reason: text,
  expiresAt: time,
  shadow: z.enum(['would_act', 'would_ask']).optional(),
  steps: steps.optional(),
  diff: diff.optional(),
}) satisfies z.ZodType<ProposalView>;
