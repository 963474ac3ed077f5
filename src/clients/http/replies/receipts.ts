import { z } from 'zod';
import type { Receipt } from '../../../recovery/accept.js';
import type { BatchReceipt } from '../../../recovery/decisions/batches.js';
import { problemSchema } from '../problems.js';
import { approvalScope } from './approvals.js';
import { diff } from './diagnosis.js';
import { byProposalKind, count, markedCount, status, text } from './fields.js';

export const receipt = z.object({ id: text, status, duplicate: z.boolean() }) satisfies z.ZodType<Receipt>;

const line = count.optional().describe('For a table: where the row is');

export const intakeReceipt = z.union([
  receipt,
  z
    .object({ results: z.array(z.union([receipt.extend({ line }), z.object({ error: problemSchema, line })])) })
    .describe('For a list: an answer to each entry, in order'),
]);

export const batchReceipt = z.object({
  batchId: text.nullable().describe('Null in a dry run'),
  selectionId: text.optional().describe('From a dry run. The decision that carries it covers only the items counted'),
  items: count,
  marked: markedCount,
  proposals: byProposalKind,
  skipped: count.optional().describe('With a selectionId: how many counted items are left out, as they have changed'),
  repairs: z
    .array(z.object({ id: text, diff }))
    .optional()
    .describe('From a dry run of approve: the first twenty repairs'),
  standing: z
    .array(approvalScope.extend({ id: text.optional().describe('Absent in a dry run'), title: text.optional() }))
    .optional()
    .describe('With always: the standing approvals that it gives'),
}) satisfies z.ZodType<BatchReceipt>;
