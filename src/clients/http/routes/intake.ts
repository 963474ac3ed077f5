import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { type FileOptions, type FileReading, type FileRecord, readFailures } from '../../../domain/intake/read-file.js';
import type { Hints } from '../../../domain/intake/read-report.js';
import { faultOf, withColumn } from '../../../domain/intake/records.js';
import { MAX_BATCH_ITEMS, MAX_REQUEST_BYTES } from '../../../domain/intake/refusals.js';
import { isWorkbook } from '../../../domain/table/read-table.js';
import { accept, type Receipt } from '../../../recovery/accept.js';
import { Refusal } from '../../../recovery/deps.js';
import { giveWay, inSlices, limiter } from '../../../recovery/share.js';
import { bodyBytes } from '../input.js';
import { problem, RETRY_AFTER_SECONDS } from '../problems.js';
import { intakeReceipt } from '../replies/receipts.js';
import { type Route, route } from '../route.js';

const text = z.string().optional();
const outcome = z
  .enum(['unknown', 'not_performed'], 'must be unknown or not_performed')
  .optional()
  .describe('Of items that state no cause');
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
  dedupeKey: text,
  payloadDoubt: text,
  outcome,
  saga: z
    .looseObject({
      name: z.string(),
      failedStep: text,
      completed: z.array(z.looseObject({ step: z.string() })),
      stepKeys: z.boolean().optional(),
    })
    .optional(),
  callbackUrl: text,
  entityKey: text,
  occurredAt: text,
  expiresAt: text,
  traceparent: text,
  correlationId: text,
});

/** A small workbook can unpack to much, so its size says nothing of its place in the line. */
const inTurnOfWorkbook = limiter(1);

export const intakeRoutes: Route[] = [
  route({
    method: 'POST',
    path: '/v1/failures',
    summary: "Accept a failed item or a list of them, a CSV or xlsx file, a queue's dead letters or n8n's reports",
    role: 'intake',
    query: z.object({
      source: text,
      target: text,
      tenant: text,
      error: text.describe('The cause of items that state none'),
      outcome,
      run: text.describe('Items with no key are duplicates for good within one run, and never across two'),
      errorColumn: text,
      sheet: text,
      encoding: text,
    }),
    body: z.union([failure, z.array(failure).max(MAX_BATCH_ITEMS)]),
    raw: true,
    maxBytes: MAX_REQUEST_BYTES,
    status: 202,
    returns: intakeReceipt,
    async handle({ deps, request, reply, query, caller }) {
      const { batch, records, table } = await readBody(request, query);
      const hints = { ...query, ...hintsInHeaders(request) };
      if (records.length > 1 && hints.idempotencyKey) {
        const message = 'One Idempotency-Key cannot name several items. Give each its own idempotencyKey.';
        throw new Refusal(400, message, 'Idempotency-Key');
      }
      const texts = records.flatMap((record) => ('text' in record ? [record.text] : []));
      const answers = await accept(deps, texts, hints, caller);
      const putOff = answers.filter((answer) => answer instanceof Refusal && answer.status === 503);
      // A sender that reads only the status must not take a batch for accepted when none of it was.
      if (putOff[0] && answers.every((answer) => answer instanceof Refusal)) throw putOff[0];
      if (putOff[0]) reply.header('retry-after', RETRY_AFTER_SECONDS);
      if (batch) return { results: await resultsOf(records, answers, table !== undefined) };
      if (answers[0] instanceof Refusal) throw answers[0];
      return answers[0];
    },
  }),
];

async function readBody(request: FastifyRequest, query: Partial<FileOptions>): Promise<FileReading> {
  const { 'content-type': type = '' } = request.headers;
  const bytes = bodyBytes(request);
  const isTable = /^text\/(?:csv|tab-separated-values)\b/i.test(type);
  const limits = { maxItems: MAX_BATCH_ITEMS, maxBytes: MAX_REQUEST_BYTES };
  const encoding = query.encoding || /charset="?((?!utf|us-ascii)[\w-]+)/i.exec(type)?.[1];
  const read = (): Promise<FileReading> => inSlices(readFailures(bytes, { ...query, ...limits, isTable, encoding }));
  const reading = await (isWorkbook(bytes) ? inTurnOfWorkbook(read) : read());
  if (!reading.batch && reading.records.length === 0)
    throw new Refusal(400, 'The body is empty. Post a JSON object with a source and an error.');
  return reading;
}

/** An entry for each record. A table's say their line, since not every line of it has one. */
async function resultsOf(records: FileRecord[], answers: (Receipt | Refusal)[], isTable: boolean): Promise<object[]> {
  const left = answers.values();
  const results: object[] = [];
  for (const record of records) {
    const answer = 'problem' in record ? new Refusal(400, record.problem) : (left.next().value as Receipt | Refusal);
    const line = isTable ? record.line : undefined;
    if (!(answer instanceof Refusal)) results.push({ ...answer, line });
    else {
      await giveWay();
      const fault = 'text' in record && answer.status === 400 && !answer.field ? faultOf(record) : undefined;
      const detail = fault ? `Line ${fault.line}: ${withColumn(fault)}` : answer.message;
      results.push({ error: problem(answer.status, detail, answer.field), line });
    }
  }
  return results;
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
