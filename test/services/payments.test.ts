import { describe, expect, it } from 'vitest';
import { targetSchema } from '../../src/config/target.js';
import { classify } from '../../src/domain/classify/classify.js';
import type { Json, JsonObject } from '../../src/domain/json/value.js';
import { sendCall } from '../../src/services/targets/call.js';
import { prepareCall } from '../../src/services/targets/prepare.js';
import { verifyCall } from '../../src/services/targets/verify.js';
import { serve } from './loopback.js';

const ORDER = { ref: 'A-17', amount: 5 };

const inputOf = (payload: JsonObject) => ({ payload: JSON.stringify(payload), scope: { payload }, key: 'k1' });

async function answering(status: number, body: Json): Promise<string> {
  const text = typeof body === 'string' ? body : JSON.stringify(body);
  return new URL((await serve((response) => response.writeHead(status).end(text))).url).origin;
}

async function call(status: number, body: Json, { path = '/pay', payload = ORDER as JsonObject, config = {} } = {}) {
  const target = targetSchema.parse({ url: `${await answering(status, body)}${path}`, ...config });
  const result = await sendCall(prepareCall(target, inputOf(payload)), target, []);
  if (result.ok) return 'delivered';
  if (result.unclear) return result.unclear.partial ? 'partial' : 'unclear';
  return classify(result.error, { now: 0 }).outcome;
}

async function verify(status: number, body: Json, found?: string, path = '/pay') {
  const origin = await answering(status, body);
  const request = { url: `${origin}/search?reference={{payload.ref}}`, found };
  return (await verifyCall(targetSchema.parse({ url: `${origin}${path}`, verify: request }), inputOf(ORDER), []))
    .answer;
}

describe('a refusal', () => {
  it.each<[number, Json]>([
    [200, { ok: false, debited: true, error: 'Slow down' }],
    [200, { success: false, message: 'The order was placed, but the mailer is throttled' }],
    [200, { success: false, message: 'Card charged. Rate limit hit while writing the ledger' }],
    [429, { message: 'Throttled after the card was charged' }],
    [429, { error: 'rate_limited', message: 'You were charged' }],
    [200, { ok: false, error: 'Payout of 5 EUR sent, but the ledger is throttled' }],
    [429, { rows_inserted: 12, message: 'Too many requests' }],
    [429, { error: { message: 'Throttled after 3 of 9 transfers' } }],
    [400, { results: [{ status: 'created' }, { status: 'invalid' }] }],
    [403, { message: 'Quota reached', payment: { status: 'captured' } }],
  ])('is partial where a %i shows work done: %j', async (status, body) => {
    expect(await call(status, body)).toBe('partial');
    expect(classify({ message: 'Failed', status, body }, { now: 0 }).outcome).toBe('unknown');
  });

  it("is partial also where it fails the target's success setting", async () => {
    const config = { success: { path: 'ok', equals: true } };
    expect(await call(200, { ok: false, captured: true, error: 'Slow down' }, { config })).toBe('partial');
  });

  it.each<[number, Json]>([
    [408, { message: 'Gave up waiting. The transfer might have gone through' }],
    [429, { message: 'Throttled, and we cannot tell whether the bank took it' }],
    [200, { success: false, payment_id: 'p_4', message: 'Too many requests' }],
  ])('has an unknown outcome where a %i may follow work: %j', async (status, body) => {
    expect(await call(status, body)).toBe('unknown');
  });

  it.each<[number, Json]>([
    [200, { success: false, transactionId: 't9', charged: false, message: 'The card was declined' }],
    [429, { processed: 0, message: 'Too many requests sent. Nothing was charged, so try again' }],
    [429, { message: 'Rate limit reached', usage: { sent: 100 } }],
    [409, { message: 'The invoice is already paid', paid: true }],
    [422, { message: 'Unknown field: date_created. The status may be open or paid.' }],
    [429, { message: 'Limit reached: 50 of 50 messages sent', limit: 50, sent: 50 }],
    [401, { message: 'The token may have been revoked' }],
    [422, { errors: { created: ['must be a date'] } }],
    [422, { message: 'The invoice is paid, and cannot be changed' }],
    [402, { error: { message: 'Card declined', intent: { id: 'i1', status: 'failed', created: 1_700_000_000 } } }],
  ])('was not performed where a %i shows none: %j', async (status, body) => {
    expect(await call(status, body)).toBe('not_performed');
  });

  it("tells a payer's empty account from the operator's", () => {
    const categoryOf = (body: Json) => classify({ message: 'Failed', status: 200, body }, { now: 0 }).category;
    expect(categoryOf({ status: 'Declined', reason: 'Insufficient balance' })).toBe('validation');
    expect(categoryOf({ status: 'error', reason: 'Insufficient balance' })).toBe('quota_exhausted');
  });
});

describe('a 200 with no error in it', () => {
  it.each<Json>([
    { id: 'p1', amount: 5, status: 'PAYER_ACTION_REQUIRED' },
    { id: 'p1', amount: 5, status: 'requires_source' },
    { id: 'p1', amount: 5, status: 'voided' },
    { id: 'p1', object: 'payout', amount: 5, status: 'frozen' },
    { id: 'p1', amount: 5, authorised: false },
    { id: 'p1', shop: 'north', verdict: 'DENIED' },
    { reference: 'x1', resultCode: 'Canceled' },
    '<Report><Tx><EndToEndId>e1</EndToEndId><TxSts>RJCT</TxSts></Tx></Report>',
    'result=107&message=Call the bank&orderid=o4',
    { notes: 'Thanks for calling. The free tier allows 25 requests per day.' },
  ])('is unclear where the thing did not go through: %j', async (body) => {
    expect(await call(200, body)).toBe('unclear');
  });

  it.each<Json>([
    { id: 'p1', object: 'payment', amount: 5, status: 'pending', paid: false, approved: false },
    { id: 'p1', object: 'payout', amount: 5, status: 'queued' },
    { id: 'p1', object: 'payment_intent', amount: 5, status: 'requires_capture', captured: false },
    { id: 'i1', amount: 5, status: 'Unbilled', paid: false },
    { id: 'c1', author: 'Ada', approved: false },
    { id: 'l1', name: 'Rejected', colour: 'red' },
  ])('is delivered where it is under way, or the word is only data: %j', async (body) => {
    expect(await call(200, body)).toBe('delivered');
  });

  it('is delivered as cancelled only where the call asked for that', async () => {
    const record = { id: 'p1', amount: 5, status: 'canceled' };
    expect(await call(200, record, { path: '/payments/p1/cancel' })).toBe('delivered');
    expect(await call(200, record, { config: { method: 'DELETE' } })).toBe('delivered');
    expect(await call(200, record, { payload: { action: 'cancel' } })).toBe('delivered');
    expect(await call(200, record, { payload: { cancel_url: 'https://shop.test/cancel' } })).toBe('unclear');
    expect(await call(200, record, { path: '/refunds' })).toBe('unclear');
  });

  it('is delivered where it logs a refusal that was sent', async () => {
    const payload = { amount: 5, verdict: 'declined' };
    expect(await call(200, { id: 'e1', ...payload }, { payload })).toBe('delivered');
  });
});

describe('a verify request', () => {
  const ours = { id: 'p1', ...ORDER };

  it.each<[Json, string | undefined]>([
    [{ object: 'list', items: [], next: null }, undefined],
    [{ payments: [] }, undefined],
    [{ result: { total: 0 } }, undefined],
    [{ data: [{ ...ours, ref: 'B-9' }] }, undefined],
    [{ data: [{ id: 'p2', reference: 'B-9' }] }, 'data'],
    [{ id: 'p1', ref: 'A-17', status: 'cancelled' }, undefined],
    [{ data: [{ ...ours, status: 'requires_payment_method' }] }, 'data'],
  ])('is unsure of %j with found: %s', async (body, found) => {
    expect(await verify(200, body, found)).toBe('unsure');
  });

  it.each<Json>([
    { ...ours, refunds: [] },
    { ...ORDER, refunds: [] },
    { data: [{ ...ours, id: 'p2', ref: 'B-9' }, ours] },
    { data: [{ id: 'p1', ref: 'BANK-3', metadata: { order: 'A-17' } }] },
  ])('finds the call in %j', async (body) => {
    expect(await verify(200, body)).toBe('happened');
  });

  it('finds a cancellation in a cancelled record', async () => {
    expect(await verify(200, { ...ours, status: 'cancelled' }, undefined, '/cancellations')).toBe('happened');
  });

  it.each<Json>([
    '<html><head><title>404 Not Found</title></head></html>',
    '404 page not found',
    { message: 'Cannot GET /search' },
    { message: 'Route GET:/search?reference=A-17 not found' },
    { error: { message: 'Unrecognized request URL' } },
    { code: 'ENDPOINT_NOT_FOUND' },
  ])('is unsure of a 404 about the address: %j', async (body) => {
    expect(await verify(404, body)).toBe('unsure');
  });

  it.each<Json>(['', 'Not Found', { message: 'No such payment', path: '/search' }, { error: 'Order does not exist' }])(
    'takes a 404 about the record as a no: %j',
    async (body) => {
      expect(await verify(404, body)).toBe('not_happened');
    },
  );
});
