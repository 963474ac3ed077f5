import { describe, expect, it } from 'vitest';
import { classify } from '../../../src/domain/classify/classify.js';

const http = (status, body?) => ({ message: `Request failed with status code ${status}`, status, body });
const verdictOf = (error) => classify(typeof error === 'string' ? { message: error } : error, { now: 0 });

describe('a verdict is settled', () => {
  it.each([
    ['a status with no words', http(503)],
    ['a status with only its own phrase and an id', http(500, { error: 'Internal Server Error', trace: 'a1b2c3' })],
    ['words that bear the status out', http(503, { error: 'The cluster is overloaded' })],
    ['the same in another language', http(404, { error: 'Заказ не найден' })],
    ["a gateway's page", http(502, '<html><body><h1>Sorry</h1><p>Tell the owner about this page</p></body></html>')],
    ['a known code beside any words', { message: 'Ключ повторяется в таблице', code: '23505' }],
    ['a faulted field', http(422, { message: 'Validation failed', errors: { seats: ['must be an integer'] } })],
  ])('by %s', (_, error) => expect(verdictOf(error).settled).toBe(true));
});

describe('a verdict is not settled', () => {
  it.each([
    ['a status beside unread words', http(500, { error: 'The ledger disagrees with the journal' })],
    ['a 429 that may be a spent allowance', http(429, { error: 'Come back after the harvest' })],
    ['a status beside another script', http(403, { error: 'ลองใหม่ภายหลัง' })],
    ['a wrapper around an unread cause', 'fetch failed: ลองใหม่ภายหลัง'],
    ['a general word beside an unread reason', http(422, { title: 'Validation', detail: 'The herd has left' })],
  ])('by %s', (_, error) => expect(verdictOf(error).settled).toBe(false));
});

describe('the gist of an error', () => {
  const soap = (code, text) =>
    http(500, `<s:Fault><faultcode>${code}</faultcode><faultstring>${text}</faultstring></s:Fault>`);

  it.each([
    [soap('s:Client', 'E77'), 'validation', 'patch'],
    [soap('s:Server', 'E77'), 'server_error', 'retry'],
    [soap('s:Server', 'MAX_CONCURRENT_CALLS'), 'rate_limit', 'retry'],
    [http(500, { error: 'Der Kunde ist bereits vorhanden' }), 'conflict', 'escalate'],
    [http(400, { error: 'The report is not ready' }), 'conflict', 'retry'],
    [http(502, { error: 'Der Kunde ist bereits vorhanden' }), 'server_error', 'retry'],
  ])('outranks a vague status: %j', (error, category, action) => {
    expect(verdictOf(error)).toMatchObject({ category, action });
  });

  it.each([
    'Saldo insuficiente',
    soap('s:Client', 'E77'),
    http(200, { ok: false, msg: '参数错误' }),
    http(400, { msg: '支付处理中，请稍后再试' }),
    http(400, { msg: 'Tempo limite excedido' }),
  ])('never shows that a call was not performed: %j', (error) => expect(verdictOf(error).outcome).toBe('unknown'));

  it('never shows that the work is done already', () => {
    expect(verdictOf(http(400, { msg: '订单号重复' }))).toMatchObject({ category: 'conflict', alreadyExists: false });
  });
});
