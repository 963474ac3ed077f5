import { z } from 'zod';
import { RETRY_KINDS } from '../../../domain/recovery/decision.js';
import type { CoreView } from '../../../recovery/views/failure.js';
import type { FailurePage } from '../../../recovery/views/failures.js';
import { analysis, diff, proposal } from './diagnosis.js';
import {
  action,
  category,
  count,
  decision,
  json,
  notesReply,
  pageOf,
  proposalKind,
  severity,
  status,
  text,
  time,
} from './fields.js';

const maybe = text.optional();
const policy = text.describe('The version of the policy in force');

const heading = z.object({
  id: text,
  source: text,
  target: text.nullable(),
  status,
  category: category.nullable(),
  severity: severity.nullable(),
  incidentId: text.nullable(),
  marked: z.boolean().describe('A call may have taken effect'),
  escalated: z.boolean(),
  receivedAt: time,
});

const error = z.object({
  message: text,
  status: z.int().optional(),
  code: maybe,
  headers: z.record(text, text).optional(),
  body: json.optional(),
});

const verdict = z.object({
  category,
  action,
  severity,
  rule: text,
  settled: z.boolean().describe('False where the rules are only guessing'),
  retryAfterMs: z.number().nullable(),
  outcome: z.enum(['not_performed', 'unknown']),
  alreadyExists: z.boolean(),
});

const attempt = z.object({
  id: text,
  generation: count,
  kind: z.enum(['deliver', 'undo']),
  target: text,
  step: maybe,
  idempotencyKey: text,
  payload: json.optional().describe('What was sent, where that was not the original'),
  payloadOmitted: z.literal(true).optional().describe('Left out for its size. Later attempts have theirs'),
  startedAt: time,
  finishedAt: time.nullable(),
  outcome: z.enum(['succeeded', 'not_performed', 'unknown']).optional().describe('Absent while under way'),
  status: z.int().optional(),
  category: category.optional(),
  error: error.optional(),
  reply: json.optional(),
});

const decided = z.object({
  at: time,
  decision,
  by: text,
  via: text,
  note: maybe,
  proposalId: maybe,
  proposalKind: proposalKind.optional(),
  retryKind: z.enum(RETRY_KINDS).optional().describe('What a retry said, if not just to send it again'),
  edited: z.boolean(),
  acceptedRisk: z.boolean(),
  approvalId: maybe.describe('The standing approval that let it through. `by` is then who gave that'),
  policy,
});

const callback = z.object({
  id: text,
  createdAt: time,
  state: z.enum(['pending', 'delivered', 'failed']),
  tries: count,
  problem: maybe,
});

const saga = z.object({
  name: text,
  direction: z.enum(['forward', 'undo']),
  problem: maybe,
  steps: z.array(
    z.object({
      name: text,
      state: z.enum(['pending', 'done', 'undone', 'no_undo', 'unreported']),
      target: text,
      undo: maybe,
      result: json,
      trouble: z
        .enum(['failed', 'in_doubt', 'undo_failed', 'undo_in_doubt'])
        .optional()
        .describe('What has gone wrong with the call for the current step'),
    }),
  ),
  notUndone: z.array(text),
});

export const failureReply = heading.extend({
  tenant: text.nullable(),
  details: text.describe('What it is doing or waiting for, or why it ended'),
  version: count.describe('Changes whenever the item does. A decision that carries an older one gets 409'),
  generation: count.describe('One more than its replays'),
  payload: json.describe('As it came, with secrets masked'),
  patchedPayload: json.describe('Null unless it has been repaired or edited'),
  payloadDoubt: text.nullable().describe('Why a person must see the payload before it is sent'),
  nextPayload: json.describe('What the next call would send'),
  diff,
  error,
  lastError: error.nullable(),
  verdict: verdict.nullable(),
  fallback: text.nullable(),
  nextTarget: text.nullable().describe('Where the next call would go'),
  pendingBatch: z.object({ id: text, decision, by: text }).nullable().describe('A decision that has yet to reach it'),
  waitingFor: text.nullable().describe('Why it cannot move at this moment: a missing worker or a stalled target'),
  attempts: z.array(attempt),
  proposal: proposal.nullable(),
  analysis: analysis.nullable(),
  saga: saga.nullable(),
  decisions: z.array(decided),
  events: z.array(z.object({ at: time, kind: text, text, policy })),
  callbacks: z.array(callback),
  idempotencyKey: text.nullable(),
  correlationId: text.nullable(),
  postedBy: text.nullable().describe('The name of the token that posted it'),
  temporalUrl: text.nullable(),
  ...notesReply.shape,
}) satisfies z.ZodType<CoreView>;

const summary = heading.extend({
  tenant: text.nullable(),
  version: failureReply.shape.version,
  message: text,
  match: maybe.describe('In a search: the values that hold its words'),
  decided: z.boolean().describe('A decision on many items is on its way to it'),
  proposal: proposal.pick({ id: true, kind: true }).nullable(),
  assignee: text.nullable(),
  updatedAt: time,
  closedAt: time.nullable(),
});

export const failuresReply = pageOf(summary).extend({
  totalIsCapped: z.literal(true).optional().describe('A search has more matches than total'),
}) satisfies z.ZodType<FailurePage>;
