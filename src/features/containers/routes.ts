import { z } from 'zod';
import { bodyBytes } from '../../clients/http/input.js';
import { count, text, time } from '../../clients/http/replies/fields.js';
import { receipt } from '../../clients/http/replies/receipts.js';
import { type Route, route } from '../../clients/http/route.js';
import { MAX_REQUEST_BYTES } from '../../domain/intake/refusals.js';
import type { HttpPart } from '../feature.js';
import { acceptSymptoms } from './recovery/intake.js';
import { FAULT_CLASSES, SKIP_REASONS } from './rules/detection/symptom.js';
import { REMEDIES } from './rules/remedies/workload.js';
import type { FaultView } from './view.js';

const AGE_HELP = 'must be a whole number of milliseconds';

const maybe = text.optional();
const elapsed = z.number().nullable();

const fault = z.object({
  class: z.enum(FAULT_CLASSES),
  rule: text,
  workload: text.nullable(),
  subject: z.object({ namespace: maybe, deployment: maybe, pod: maybe, container: maybe, node: maybe }),
  signals: count,
  occurredAt: time,
  lastSignalAt: time,
  remedy: z.enum(REMEDIES).nullable(),
  plan: text.nullable(),
  outcome: z.enum(['verified', 'not_applied', 'undone', 'failed', 'interrupted']).nullable(),
  problem: text.nullable(),
  times: z.object({ detectMs: z.number(), decideMs: elapsed, waitMs: elapsed, actMs: elapsed, verifyMs: elapsed }),
}) satisfies z.ZodType<FaultView>;

const symptomsReceipt = z.object({
  entries: count,
  skipped: z.record(z.enum(SKIP_REASONS), count),
  stale: count.describe('Signals older than maxSignalAge, which make no item'),
  faults: z.array(receipt.extend({ class: z.enum(FAULT_CLASSES), workload: text.nullable(), signals: count })),
}) satisfies z.ZodType<Awaited<ReturnType<typeof acceptSymptoms>>>;

const symptomRoutes: Route[] = [
  route({
    method: 'POST',
    path: '/v1/signals',
    summary: 'Accept log lines, Kubernetes or Docker objects, or an Alertmanager notification',
    role: 'intake',
    query: z.object({
      workload: z.string().describe('Whose stream this is. It can then touch no other workload').optional(),
      ageMs: z.coerce.number(AGE_HELP).int(AGE_HELP).min(0, AGE_HELP).describe('How long ago it was read').optional(),
    }),
    body: z.json().describe('One JSON value, or lines of text and JSON'),
    raw: true,
    maxBytes: MAX_REQUEST_BYTES,
    status: 202,
    returns: symptomsReceipt,
    handle: ({ deps, request, query, caller }) => acceptSymptoms(deps, bodyBytes(request), query, caller),
  }),
];

export const containersHttp: HttpPart = { routes: symptomRoutes, itemFields: { fault: fault.nullable() } };
