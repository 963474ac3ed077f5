import { z } from 'zod';
import type { Attention } from '../../../recovery/views/attention.js';
import type { BatchView } from '../../../recovery/views/batches.js';
import type { IncidentView } from '../../../recovery/views/incidents.js';
import { analysis, proposal } from './diagnosis.js';
import {
  byProposalKind,
  byStatus,
  category,
  count,
  decision,
  markedCount,
  notesReply,
  pageOf,
  severity,
  status,
  steps,
  text,
  time,
} from './fields.js';

export const batchReply = z.object({
  id: text,
  incidentId: text.nullable(),
  decision,
  by: text,
  note: text.nullable(),
  sources: z.array(text),
  createdAt: time,
  cancelledBy: text.nullable(),
  items: count,
  marked: markedCount,
  pending: count,
  applied: count,
  skipped: count,
  cancelled: count,
  running: z.boolean().describe('Some items have yet to be reached, or are still being worked on'),
  waitingFor: text.nullable().describe('Why it cannot go on at this moment'),
  statuses: byStatus.describe('Where the decision left the items that it was applied to'),
  skippedBecause: z.array(text),
}) satisfies z.ZodType<BatchView>;

const repair = z.object({
  id: text,
  incidentId: text,
  source: text,
  target: text.optional(),
  title: text,
  steps,
  description: text,
  author: z.enum(['rules', 'claude', 'operator']),
  remember: z.boolean(),
  state: z.enum(['untried', 'proven', 'failed', 'retired', 'revoked']),
  successes: count,
  failures: count,
  revokedBy: text.optional(),
  lastUsedAt: time.nullable(),
});

const summary = z.object({
  id: text,
  source: text,
  target: text.nullable(),
  category,
  severity,
  title: text,
  fields: z.array(text),
  status: status.describe('The status of its items that most needs attention. Where all have moved on, of those'),
  count,
  counts: byStatus,
  decided: byStatus.describe('Of counts: those that a decision is on its way to'),
  moved: byStatus.describe('Items that have left it for another incident, by their status there'),
  proposals: byProposalKind,
  marked: markedCount,
  assignee: text.nullable(),
  firstSeenAt: time,
  lastSeenAt: time,
});

export const incidentsReply = pageOf(summary);

export const attentionReply = z.object({
  workers: count,
  stalledTargets: z.array(z.object({ target: text, reason: text, items: count })),
  heldTenants: z.array(z.object({ target: text, tenants: count })),
  incidents: z.array(summary).describe('The gravest first, then those with a call in doubt, then the largest'),
  totalIncidents: count,
}) satisfies z.ZodType<Attention>;

const linked = z.array(notesReply.extend({ id: text, title: text, counts: byStatus }));

export const repairsReply = z.object({ items: z.array(repair) });

export const incidentReply = summary.extend({
  analysis,
  analysing: z.boolean().describe('Claude is being asked now'),
  exampleId: text.nullable().describe('One item, by preference one that waits for a person'),
  proposal: proposal.nullable().describe("That item's proposal"),
  runbook: text.nullable(),
  similar: z.array(z.object({ id: text, title: text, lastSeenAt: time, resolution: text })),
  movedTo: linked.describe('Where its items went when their error changed'),
  cameFrom: linked,
  repairs: z.array(repair),
  batches: z.array(batchReply),
  spend: z.object({ calls: count, inputTokens: count, outputTokens: count, costUsd: z.number() }),
  ...notesReply.shape,
}) satisfies z.ZodType<Omit<IncidentView, 'similar'>>;
