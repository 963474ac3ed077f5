import { z } from 'zod';
import type { Scope } from '../../../domain/recovery/standing.js';
import { APPROVAL_STATES, type ApprovalsView, type ApprovalView } from '../../../recovery/approvals/manage.js';
import { category, count, proposalKind, steps, text, time } from './fields.js';

export const approvalScope = z.object({
  source: text,
  target: text.optional(),
  category,
  kind: proposalKind,
  reason: text.describe('Only a proposal with this very reason is covered'),
  steps: steps.optional(),
  acceptsRisk: z.boolean().describe('It accepts that an effect may be repeated, once for each item'),
}) satisfies z.ZodType<Scope>;

const subject = approvalScope.extend({
  id: text,
  incidentId: text.nullable().describe('The latest incident with this fault'),
  title: text.nullable(),
});

export const approvalReply = subject.extend({
  state: z.enum(APPROVAL_STATES),
  givenBy: text,
  givenAt: time,
  note: text.nullable(),
  items: count.describe('How many it has let through'),
  maxItems: count.nullable(),
  expiresAt: time.nullable(),
  lastUsedAt: time.nullable(),
  endedBy: text.nullable(),
  endedAt: time.nullable(),
}) satisfies z.ZodType<ApprovalView>;

export const approvalsReply = z.object({
  items: z.array(approvalReply),
  suggestions: z.array(
    subject.extend({
      approvals: count.describe('How many times in a row people have approved it'),
      lastApprovedAt: time,
    }),
  ),
}) satisfies z.ZodType<ApprovalsView>;
