import { SendMessageCommand, SQSClient } from '@aws-sdk/client-sqs';
import axios from 'axios';
import Stripe from 'stripe';
import { afterAll, describe, expect, test } from 'vitest';
import { describeError } from '../../../src/clients/library/errors.js';
import { parse, snapshot, stringify } from '../../../src/clients/library/json.js';
import { run } from '../../../src/clients/library/run.js';
import { classify } from '../../../src/domain/classify/classify.js';
import { readError } from '../../../src/domain/intake/read-error.js';
import { sendJson, startLoopback } from '../../support/loopback-server.js';

const SECRET = 'sk_test_4eC39HqLyjWDarjtT1zdp7dc';
const BODY = { error: { type: 'rate_limit_error', code: 'rate_limit', message: 'Too many requests' } };

const limited = await startLoopback(({ headers }, response) =>
  headers['x-amz-target']
    ? sendJson(response, 400, { __type: 'ThrottlingException', message: 'Rate exceeded' }, { 'retry-after': '7' })
    : sendJson(response, 429, BODY, { 'retry-after': '7' }),
);
const hangingUp = await startLoopback((_call, response) => response.socket?.resetAndDestroy());
const closed = await startLoopback(() => {});
await closed.close();
afterAll(() => Promise.all([limited.close(), hangingUp.close()]));

const post = { headers: { authorization: `Bearer ${SECRET}` }, proxy: false as const };
const CLIENTS: Record<string, (url: string) => Promise<unknown>> = {
  fetch: (url) => fetch(url, { ...post, method: 'POST' }),
  axios: (url) => axios.post(url, {}, post),
  'axios that does not throw': (url) => axios.post(url, {}, { ...post, validateStatus: () => true }),
  'axios, wrapped': (url) =>
    axios.post(url, {}, post).catch((cause) => Promise.reject(new Error('The sync failed', { cause }))),
  Stripe: (url) =>
    new Stripe(SECRET, {
      host: '127.0.0.1',
      port: new URL(url).port,
      protocol: 'http',
      maxNetworkRetries: 0,
    }).customers.create({}),
  AWS: (endpoint) =>
    new SQSClient({
      ...{ endpoint, region: 'eu-west-1', maxAttempts: 1, defaultsMode: 'standard' },
      credentials: { accessKeyId: 'test', secretAccessKey: SECRET },
    }).send(new SendMessageCommand({ QueueUrl: `${endpoint}/1/orders`, MessageBody: 'a' })),
};

async function reported(call: () => Promise<unknown>) {
  const ran = await run(call, null, {} as never);
  const text = stringify(ran.ok ? undefined : await describeError(ran.error));
  expect(text).not.toContain(SECRET);
  const error = readError(JSON.parse(text));
  return { ...error, ...classify(error, { now: 0 }) };
}

describe.each(Object.entries(CLIENTS))('an error of %s', (name, call) => {
  test("has the reply's status, headers and body", async () => {
    expect(await reported(() => call(limited.url))).toMatchObject({
      ...(name === 'AWS' ? { status: 400, code: 'ThrottlingException' } : { status: 429, body: BODY }),
      category: 'rate_limit',
      retryAfterMs: 7000,
      outcome: 'not_performed',
    });
  });

  test('tells a refused connection from one that broke off', async () => {
    expect(await reported(() => call(closed.url))).toMatchObject({ category: 'network', outcome: 'not_performed' });
    expect(await reported(() => call(hangingUp.url))).toMatchObject({ category: 'network', outcome: 'unknown' });
  });
});

test('whatever is thrown can be reported', async () => {
  const circle = Object.assign(new Error('Round'), { body: {} });
  Object.assign(circle, { cause: circle, body: circle });
  const trap = new Proxy({}, { get: (_target, name) => (name === 'then' ? undefined : JSON.parse('')) });
  for (const thrown of [undefined, null, 'text', 7n, Symbol('s'), {}, circle, trap, new Error('x'.repeat(2e6))]) {
    const text = stringify(await describeError(thrown));
    expect(JSON.parse(text).message).toMatch(/\w/);
    expect(text.length).toBeLessThan(10_000);
  }
});

test('a 64-bit id keeps its digits, and digits in text stay text', () => {
  const text = '{"id":9007199254740993,"n":-12345678901234567890,"s":"a \\" 9007199254740993","x":0.12345678901234566}';
  expect(parse(text)).toMatchObject({ id: 9007199254740993n, s: 'a " 9007199254740993' });
  expect(stringify(parse(text))).toBe(text);
});

test('a payload that JSON would change is refused', () => {
  for (const value of [new Map([[1, 2]]), Buffer.from('a'), Number.NaN])
    expect(() => snapshot({ value })).toThrow('The payload must be JSON');
});
