import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { Hints } from '../../../domain/intake/read-report.js';
import { splitRecords } from '../../../domain/intake/records.js';
import { MAX_BATCH_ITEMS, MAX_REQUEST_BYTES } from '../../../domain/intake/refusals.js';
import { accept } from '../../../recovery/accept.js';
import { Refusal } from '../../../recovery/deps.js';
import { giveWay } from '../../../recovery/share.js';
import { bodyText } from '../input.js';
import { problem, RETRY_AFTER_SECONDS } from '../problems.js';
import { intakeReceipt } from '../replies/receipts.js';
import { type Route, route } from '../route.js';

const text = z.string().optional();
const failure = z.looseObject({
  source: z.string(),
  target: text,
  tenant: text,
  payload: z.unknown().optional(),
  error: z.union([
    z.string(),
    z.looseObject({ message: text, status: z.union([z.int(), z.string()]).optional(), code: text }),
  ]),
  idempotencyKey: text,
  saga: z
    .looseObject({ name: z.string(), failedStep: text, completed: z.array(z.looseObject({ step: z.string() })) })
    .optional(),
  callbackUrl: text,
  entityKey: text,
  occurredAt: text,
  expiresAt: text,
  traceparent: text,
  correlationId: text,
});

export const intakeRoutes: Route[] = [
  route({
    method: 'POST',
    path: '/v1/failures',
    summary: "Accept a failed item, a list of them, or one of n8n's reports",
    role: 'intake',
    query: z.object({ source: text, target: text, tenant: text }),
    body: z.union([failure, z.array(failure).max(MAX_BATCH_ITEMS)]),
    raw: true,
    maxBytes: MAX_REQUEST_BYTES,
    status: 202,
    returns: intakeReceipt,
    async handle({ deps, request, reply, query, caller }) {
      const { batch, texts } = await readRecords(request);
      const hints = { ...query, ...hintsInHeaders(request) };
      if (batch && texts.length > 1 && hints.idempotencyKey) {
        const message = 'One Idempotency-Key cannot name several items. Give each its own idempotencyKey.';
        throw new Refusal(400, message, 'Idempotency-Key');
      }
      const answers = await accept(deps, texts, hints, caller);
      const putOff = answers.filter((answer) => answer instanceof Refusal && answer.status === 503);
      // A sender that reads only the status must not take a batch for accepted when none of it was.
      if (putOff[0] && answers.every((answer) => answer instanceof Refusal)) throw putOff[0];
      if (putOff[0]) reply.header('retry-after', RETRY_AFTER_SECONDS);
      if (batch) {
        const entry = (answer: (typeof answers)[number]): object =>
          answer instanceof Refusal ? { error: problem(answer.status, answer.message, answer.field) } : answer;
        return { results: answers.map(entry) };
      }
      if (answers[0] instanceof Refusal) throw answers[0];
      return answers[0];
    },
  }),
];

async function readRecords(request: FastifyRequest): Promise<{ batch: boolean; texts: string[] }> {
  const { batch, records } = splitRecords(bodyText(request), MAX_BATCH_ITEMS);
  const texts: string[] = [];
  for (const { text } of records) {
    if (batch) await giveWay();
    if (texts.push(text) > MAX_BATCH_ITEMS) {
      throw new Refusal(413, `The request is over the limit of ${MAX_BATCH_ITEMS} items. Send it in smaller batches.`);
    }
  }
  if (!batch && texts.length === 0)
    throw new Refusal(400, 'The body is empty. Post a JSON object with a source and an error.');
  return { batch, texts };
}

function hintsInHeaders({ headers }: FastifyRequest): Hints {
  const header = (name: string): string | undefined => headers[name]?.toString();
  return {
    // The IETF draft puts the key in quotes.
    idempotencyKey: header('idempotency-key')?.replace(/^"(.*)"$/, '$1'),
    traceparent: header('traceparent'),
    correlationId: header('x-correlation-id') ?? header('x-request-id'),
  };
}
