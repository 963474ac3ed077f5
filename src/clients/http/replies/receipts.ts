import { z } from 'zod';
import type { acceptSignals } from '../../../features/containers/recovery/intake.js';
import { FAULT_CLASSES, SKIP_REASONS } from '../../../features/containers/rules/detection/signal.js';
import type { Receipt } from '../../../recovery/accept.js';
import type { BatchReceipt } from '../../../recovery/decisions/batches.js';
import { problemSchema } from '../problems.js';
import { diff } from './diagnosis.js';
import { byProposalKind, count, markedCount, status, text } from './fields.js';

const receipt = z.object({ id: text, status, duplicate: z.boolean() }) satisfies z.ZodType<Receipt>;

export const intakeReceipt = z.union([
  receipt,
  z
    .object({ results: z.array(z.union([receipt, z.object({ error: problemSchema })])) })
    .describe('For a list: an answer to each entry, in order'),
]);

export const signalsReceipt = z.object({
  entries: count,
  skipped: z.record(z.enum(SKIP_REASONS), count),
  stale: count.describe('Signals older than maxSignalAge, which make no item'),
  faults: z.array(receipt.extend({ class: z.enum(FAULT_CLASSES), workload: text.nullable(), signals: count })),
}) satisfies z.ZodType<Awaited<ReturnType<typeof acceptSignals>>>;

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
}) satisfies z.ZodType<BatchReceipt>;
