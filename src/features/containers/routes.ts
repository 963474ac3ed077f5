import { z } from 'zod';
import { bodyBytes } from '../../clients/http/input.js';
import { signalsReceipt } from '../../clients/http/replies/receipts.js';
import { type Route, route } from '../../clients/http/route.js';
import { MAX_REQUEST_BYTES } from '../../domain/intake/limits.js';
import { acceptSignals } from './recovery/intake.js';

const AGE_HELP = 'must be a whole number of milliseconds';

export const signalRoutes: Route[] = [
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
    returns: signalsReceipt,
    handle: ({ deps, request, query, caller }) => acceptSignals(deps, bodyBytes(request), query, caller),
  }),
];
