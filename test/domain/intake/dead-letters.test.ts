import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { classify } from '../../../src/domain/classify/classify.js';
import { type Hints, readReport } from '../../../src/domain/intake/read-report.js';
import { splitRecords } from '../../../src/domain/intake/records.js';
import { readN8nReport } from '../../../src/features/n8n/rules/report.js';

const ORDER = { sku: 'MUG-1', qty: 2 };
const BODY = JSON.stringify(ORDER);
const BASE64 = Buffer.from(BODY).toString('base64');
const NO_CAUSE = { code: 'NO_STATED_CAUSE' };

const read = (body: object | string, hints?: Hints) =>
  readReport(typeof body === 'string' ? body : JSON.stringify(body), hints, [], [readN8nReport]);
const captured = (name: string) =>
  readFileSync(new URL(`../../fixtures/dead-letters/${name}.jsonl`, import.meta.url), 'utf8')
    .trim()
    .split('\n');

const sqs = (Body: string, more = {}) => ({ MessageId: 'm-1', ReceiptHandle: 'r-1', Body, ...more });
const destination = {
  timestamp: '2026-01-31T09:30:00.000Z',
  requestContext: {
    requestId: 'q',
    functionArn: 'arn:aws:lambda:x:1:function:sync:$LATEST',
    condition: 'RetriesExhausted',
  },
  requestPayload: ORDER,
  responseContext: { statusCode: 200, functionError: 'Unhandled' },
  responsePayload: { errorType: 'TypeError', errorMessage: 'x is not a function' },
};
const deaths = { 'x-death': [{ queue: 'orders', reason: 'rejected', time: 1760000000 }] };
const rabbit = { payload: BASE64, payload_encoding: 'base64', payload_bytes: 23, properties: { headers: deaths } };
const connect = Object.entries({
  topic: 'orders',
  'exception.message': 'Tolerance exceeded',
  'exception.stacktrace': 'ConnectException: Tolerance exceeded\n\tat x\nCaused by: java.net.ConnectException: refused',
}).map(([name, value]) => [`__connect.errors.${name}`, value]);
const record = { topic: 'dlq', partition: 0, offset: 7 };
const rootCause = { message: 'Tolerance exceeded: java.net.ConnectException: refused' };
const job = { jid: 'j', class: 'SyncJob', error_class: 'Net::ReadTimeout', error_message: 'Too slow' };
const thrown = { message: 'Too slow', code: 'Net::ReadTimeout' };
const axios = {
  name: 'AxiosError',
  message: 'Request failed with status code 401 for hunter2-hunter2',
  status: 401,
  config: { headers: { 'X-Crm-Key': 'hunter2-hunter2' }, data: BODY },
};

describe.each<[string, object | string, string, object]>([
  ['SQS', sqs(BODY), 'sqs', NO_CAUSE],
  [
    "SQS in a Lambda's event",
    {
      messageId: 'm',
      eventSource: 'aws:sqs',
      body: BODY,
      messageAttributes: { ErrorCode: { stringValue: '200' }, ErrorMessage: { stringValue: 'Task timed out' } },
    },
    'sqs',
    { message: 'Task timed out' },
  ],
  [
    'EventBridge in SQS',
    sqs(BODY, { MessageAttributes: { ERROR_CODE: { StringValue: 'THROTTLING' } } }),
    'sqs',
    { code: 'THROTTLING' },
  ],
  ['SNS in SQS', sqs(JSON.stringify({ Type: 'Notification', MessageId: 'n', Message: BODY })), 'sqs', NO_CAUSE],
  ['a Lambda destination', destination, 'sync', { message: 'x is not a function', code: 'TypeError' }],
  ['a Lambda destination in SQS', sqs(JSON.stringify(destination)), 'sync', { code: 'TypeError' }],
  ['Pub/Sub', { ackId: 'a', message: { data: BASE64, messageId: '1' } }, 'pubsub', NO_CAUSE],
  ['RabbitMQ', rabbit, 'orders', { message: 'No cause was stated (RabbitMQ: rejected)' }],
  [
    'amqplib',
    { fields: {}, properties: { headers: { 'x-exception-message': 'Down' } }, content: Buffer.from(BODY) },
    'rabbitmq',
    { message: 'Down' },
  ],
  ['Kafka Connect from kcat', { ...record, headers: connect.flat(), payload: BODY }, 'orders', rootCause],
  [
    'Kafka Connect from rpk',
    { ...record, headers: connect.map(([key, value]) => ({ key, value })), value: `{"schema":{},"payload":${BODY}}` },
    'orders',
    rootCause,
  ],
  ...captured('bullmq').map((line, form): [string, string, string, object] => [
    `BullMQ in form ${form + 1}`,
    line,
    'sync',
    { message: 'Request failed with status code 503' },
  ]),
  ['Sidekiq', { ...job, args: [ORDER] }, 'SyncJob', thrown],
  [
    'Active Job',
    { ...job, wrapped: 'Sync', args: [{ arguments: [{ ...ORDER, _aj_symbol_keys: ['sku'] }] }] },
    'Sync',
    thrown,
  ],
  ['Celery', captured('celery')[0], 'tasks.sync', { message: '111, Connection refused' }],
  ['axios', axios, 'axios', { status: 401, message: 'Request failed with status code 401 for [masked]' }],
  [
    'requests',
    { message: 'Failed', response: { status_code: 422, text: '{"field":"qty"}' }, request: { body: BODY } },
    'requests',
    { status: 422, body: { field: 'qty' } },
  ],
])('%s', (_, letter, source, error) => {
  it('gives its payload and its cause, and no key or status that the call did not have', () => {
    const report = read(letter);
    expect(report).toMatchObject({ source, payload: BODY, error });
    expect([report.idempotencyKey, report.payloadDoubt]).toEqual([undefined, undefined]);
    expect(report.error.status).not.toBe(200);
    expect(read(letter, { source: 'named' })).toEqual({ ...report, source: 'named' });
  });
});

it('names a message alike each time that it is fetched, and keeps its digits', () => {
  const report = read(sqs('{"id":9007199254740993}', { Attributes: { SentTimestamp: '1760000000000' } }));
  expect(report).toMatchObject({ payload: '{"id":9007199254740993}', occurredAt: 1760000000000 });
  expect(read(sqs(BODY, { ReceiptHandle: 'r-2' })).dedupeKey).toBe(read(sqs(BODY)).dedupeKey);
  expect(read(sqs(BODY, { MessageId: 'm-2' })).dedupeKey).not.toBe(read(sqs(BODY)).dedupeKey);
});

it.each([
  [{ ...rabbit, payload: '/wA=', payload_bytes: 2 }, 'binary'],
  [{ ...rabbit, payload: 'sku=M', payload_encoding: 'string' }, 'cut the body short'],
  [sqs('{"sku":'), 'broken'],
  [{ task_id: 't', status: 'FAILURE', result: { exc_type: 'KeyError' } }, 'result_extended'],
  [{ ...destination, requestPayload: undefined }, 'pointers'],
  [{ ...axios, config: {} }, 'does not hold the body'],
  [captured('bullmq-not-failed')[0], 'may have succeeded'],
  [captured('bullmq-not-failed')[1], 'may have succeeded'],
])('asks a person about %j', (letter, doubt) => {
  expect(read(letter).payloadDoubt).toContain(doubt);
});

it.each([
  [{ task_id: 't', status: 'RETRY', result: {} }],
  [{ ...destination, requestContext: { condition: 'Success' } }],
  [captured('bullmq-not-failed')[2]],
])('refuses work that is done or will run again: %j', (letter) => {
  expect(() => read(letter)).toThrow('has not failed for good');
});

it('takes the word of the submitter only where no cause is stated', () => {
  const verdict = (body: object, hints?: Hints) => classify(read(body, hints).error, { now: 0 });
  const notDone = { outcome: 'not_performed' } as const;
  expect(verdict(sqs(BODY))).toMatchObject({ action: 'retry', outcome: 'unknown', settled: true });
  expect(verdict(sqs(BODY), notDone)).toMatchObject({ action: 'retry', settled: true, ...notDone });
  expect(verdict(rabbit, notDone)).toMatchObject({ action: 'retry', settled: true, ...notDone });
  expect(verdict({ source: 'a', payload: ORDER, ...notDone })).toMatchObject(notDone);
  expect(verdict(sqs(BODY), { error: 'HTTP 429' })).toMatchObject({ category: 'rate_limit' });
  expect(verdict({ ...job, args: [] }, notDone)).toMatchObject({ outcome: 'unknown' });
  expect(read(ORDER, { source: 'a', ...notDone }).payload).toBe(BODY);
  expect(() => read({ ...ORDER, ...notDone }, { source: 'a' })).toThrow('error is required');
});

it("opens a queue's replies, but not a failure that has such a member", () => {
  const texts = (text: string) => [...splitRecords(text).records].map((each) => each.text);
  expect(splitRecords('{"Messages":[{"a":1}]}').batch).toBe(true);
  expect(texts('{"Messages":[{"a":1}]}\n{"Records":[{"a":2}]}\n[{"a":3}]')).toEqual(['{"a":1}', '{"a":2}', '{"a":3}']);
  expect(texts('{"Records":[{},{}],"error":"x"}')).toHaveLength(1);
});
