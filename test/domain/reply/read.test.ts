import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { successSchema } from '../../../src/config/success.js';
import type { Json } from '../../../src/domain/json/value.js';
import { type ReplyContext, readReply } from '../../../src/domain/reply/read.js';

const read = (body: Json | undefined, context: ReplyContext = {}, status = 200, headers = {}) =>
  readReply({ status, headers, body }, context);
const kindOf = (body: Json | undefined, context: ReplyContext = {}, status = 200): string => {
  const reading = read(body, context, status);
  return reading.kind === 'unknown' && reading.partial ? 'partial' : reading.kind;
};
const cases = (...bodies: (Json | undefined)[]): [Json | undefined][] => bodies.map((body) => [body]);
const soap = (inner: string): string =>
  `<?xml version="1.0"?><e:Envelope xmlns:e="urn:e"><e:Header/><e:Body>${inner}</e:Body></e:Envelope>`;

describe('a reply with nothing stated about it', () => {
  it('takes a short number under a name that ends in "response" for a result code', () => {
    expect(kindOf({ Pay_Response: '0184', Pay_Order: '77', Pay_Amount: '1250' })).toBe('unknown');
    expect(kindOf({ Pay_Response: '0000', Pay_Order: '77', Pay_Amount: '1250' })).toBe('delivered');
  });

  it.each(
    cases(
      undefined,
      'OK',
      '[accepted]',
      'ID: 77f2a',
      'Error report submitted successfully',
      42,
      true,
      { code: 0, data: null },
      { code: 1, msg: '保存成功' },
      { code: 20000, data: { order: 5 } },
      { status: 1, request: 'r-1' },
      { errorCode: '000', errorMessage: 'Message lined up' },
      { jsonrpc: '2.0', id: 1, result: 404 },
      { success: true, created: false, id: 'a1', errors: [] },
      { inserted: 0, failed: 0, error: null },
      { message: 'Imported with no errors' },
      { data: 'https://files.example.com/no-error.png' },
      { result: 'x9NgKo4bErrQ2z' },
      { id: 3, name: 'Weekly export', status: 'failed' },
      { id: 3, title: 'Access denied', error: 'Disk full' },
      { id: 3, code: 4711, message: 'Welcome back' },
      { id: 'b1', status: 'cancelled', seats: 5 },
      {
        id: 'o1',
        total: 5,
        payments: [
          { amount: 5, status: 'declined' },
          { amount: 5, status: 'paid' },
        ],
      },
      { id: 'e1', room: 'A', guests: [{ name: 'Ann', status: 'declined' }] },
      { alertId: 'a1', severity: 'error', message: 'CPU high' },
      { data: [{ id: 1, name: 'a', status: 'failed' }, { id: 2 }], has_more: false },
      { status: 'SUCCESS', messages: [{ code: '7012', text: 'The address could not be checked' }] },
      { ok: true, warnings: [{ code: 'INVALID_TAG', message: 'Unknown tag' }] },
      '<Reply><Ack>Warning</Ack><Errors><SeverityCode>Warning</SeverityCode><ErrorCode>21</ErrorCode></Errors></Reply>',
      soap('<addResult><status isSuccess="true"/><ref internalId="4"/></addResult>'),
      'ACK=SuccessWithWarning&L_ERRORCODE0=11&L_LONGMESSAGE0=Not%20verified&L_SEVERITYCODE0=Warning',
      '{"id":1}\n{"id":2}\n',
    ),
  )('is a delivery: %j', (body) => {
    expect(kindOf(body)).toBe('delivered');
  });

  it.each(
    cases(
      { isSuccessful: false },
      { status: 'Declined', transactionId: 't1' },
      { code: 429, data: null },
      { code: 70012, msg: '库存不足' },
      { resultado: 'erro', mensagem: 'CEP inválido' },
      { meta: { code: 401 }, response: {} },
      { data: { save: { success: false } } },

      { success: true, results: [{ error: 'No such list' }, { error: 'No such list' }] },
      { accepted: 0, rejected: 2 },
      soap('<e:Fault><e:Code><e:Value>Sender</e:Value></e:Code></e:Fault>'),
      soap('<x:addResult xmlns:x="urn:x"><x:status isSuccess="false"/></x:addResult>'),
      soap('<SendResult>&lt;r&gt;&lt;status&gt;FAILURE&lt;/status&gt;&lt;/r&gt;</SendResult>'),
      JSON.stringify('<r><result_code><![CDATA[FAIL]]></result_code></r>'),
      'ACK=Failure&L_LONGMESSAGE0=Bad+total',
      'Status=INVALID\r\nStatusDetail=No amount',
      'ERR: 301, No credit left',
    ),
  )('is a refusal: %j', (body) => {
    expect(kindOf(body)).toBe('refused');
  });

  it.each(
    cases(
      '<html><body><form><input type="password"></form></body></html>',
      '<br /><b>Notice</b>: undefined index {"ok":true}',
      '{"results":[{"id":1},',
      '<r><status>ok</status>',
      '<r><a>ok</r>',
      `${'<a>'.repeat(100)}${'</a>'.repeat(100)}`,
      '\u001f\u0000\ufffd',
      'Guthaben aufgebraucht',
      { code: 7310, msg: 'Kontingent' },
      { code: 0, msg: '签名错误' },
      { tila: 'virhe' },
      { message: 'Le client est introuvable' },
      { orderId: 'o1', status: 'out_of_stock' },
      { accepted: false },
      { id: 'c1', name: 'Ann', error: { code: 12, message: 'Mailbox closed' } },
      { id: 'o1', intent: 'sale', units: [{ captures: [{ id: 'c1', amount: 5, status: 'DECLINED' }] }] },
      { statusCode: 200, body: '{"error":"quota exceeded"}' },
      { id: 'p1', amount: 5, status: 'failed' },
      { id: 'm1', channel: 'sms', status: 'rejected' },
      { success: true, receipt: { error: 'Rate limit reached' } },
      { order: { total: 5 }, mail: { error: 'Rate limit reached' } },
      '<r><Login status="0"/><Save status="812"/></r>',
    ),
  )('is unknown: %j', (body) => {
    expect(kindOf(body)).toBe('unknown');
  });

  it.each(
    cases(
      [{ id: 1 }, { error: 'No name' }],
      {
        results: [
          { id: 1, sku: 'a', status: 'ok' },
          { id: 2, sku: 'b', status: 'failed' },
        ],
      },
      { create: [{ error: { message: 'No name' } }], update: [{ id: 4 }] },
      { id: 'b1', kind: 'import', succeeded: 7, failed: 3 },
      { errcode: 0, errmsg: 'ok', invaliduser: 'ann' },
      { errors: [{ index: 3, message: 'No name' }] },
      { data: { a: { id: 1 }, b: null }, errors: [{ message: 'No b' }] },
      '<r><Ack>PartialFailure</Ack></r>',
      'OK: 1\nERR: 2',
    ),
  )('is partial: %j', (body) => {
    expect(kindOf(body)).toBe('partial');
  });

  it('is partial where it refuses fewer entries than were sent', () => {
    const body = { results: [{ error: 'No name' }] };
    expect(kindOf(body, { sent: '[{"a":1}]' })).toBe('refused');
    expect(kindOf(body, { sent: '[{"a":1},{"a":2}]' })).toBe('partial');
  });

  it('is a delivery under 207 only where every part succeeded', () => {
    const parts = (...statuses: string[]): string =>
      `<d:multistatus xmlns:d="DAV:">${statuses.map((status) => `<d:response><d:status>HTTP/1.1 ${status}</d:status></d:response>`).join('')}</d:multistatus>`;
    expect(kindOf(parts('200 OK', '201 Created'), {}, 207)).toBe('delivered');
    expect(kindOf(parts('200 OK', '423 Locked'), {}, 207)).toBe('partial');
    expect(kindOf(undefined, {}, 207)).toBe('partial');
  });

  it('is unknown where a header tells of an error', () => {
    expect(read({}, {}, 200, { 'x-amz-function-error': 'Unhandled' }).kind).toBe('unknown');
    expect(read({}, {}, 200, { 'x-error-code': '0' }).kind).toBe('delivered');
  });

  it('may be a file', () => {
    expect(read('%PDF-1.7', {}, 200, { 'content-type': 'application/pdf' }).kind).toBe('delivered');
  });

  it('has no entity of its own expanded', () => {
    const body = '<!DOCTYPE r [<!ENTITY x "expanded">]><r><error>a &x; &amp; b</error></r>';
    expect(read(body)).toEqual({ kind: 'refused', message: 'a &x; & b' });
  });

  it('gets a reading whatever it holds, with a reason that quotes none of it', () => {
    const markup = fc.array(fc.constantFrom('<a>', '</a>', '<b/>', '<', '&', '=', '%', '"', '{', '<![CDATA[', 'zq9'));
    const body = fc.oneof(
      fc.jsonValue(),
      markup.map((parts) => parts.join('')),
    );
    fc.assert(
      fc.property(body, body, (reply, sent) => {
        const reading = read(reply as Json, {
          sent: sent as Json,
          knownErrors: [{ message: 'No', body: sent as Json }],
        });
        return reading.kind !== 'unknown' || !reading.reason.includes('zq9');
      }),
      { seed: 4, numRuns: 500 },
    );
  });
});

describe('an echo', () => {
  const payload = { success: false, message: 'Daily limit reached' };
  const context = { sent: JSON.stringify(payload), knownErrors: [{ message: 'Daily limit reached' }] };

  it.each(
    cases(
      payload,
      { id: 9, ...payload },
      { ok: true, data: { record: payload } },
      [payload],
      { data: JSON.stringify(payload), json: payload },
      'success=false&message=Daily+limit+reached',
      '<stored><success>false</success><message>Daily limit reached</message></stored>',
      `Received ${JSON.stringify(payload)}`,
      { message: 'Saved "Daily limit reached"' },
    ),
  )('is no refusal: %j', (body) => {
    expect(kindOf(body, context)).toBe('delivered');
  });

  it("is unknown, and no refusal, where it fails the target's success setting", () => {
    expect(kindOf(payload, { ...context, success: { path: 'success', equals: [true] } })).toBe('unknown');
  });

  it('is recognised where the request was a form', () => {
    expect(kindOf({ job: { status: 'error', code: 500 } }, { sent: 'job[status]=error&job[code]=500' })).toBe(
      'delivered',
    );
  });

  it.each(cases({ ...payload, error: 'Invalid key' }, { success: false, input: payload }, { success: false }))(
    'hides no refusal around it: %j',
    (body) => {
      expect(kindOf(body, context)).not.toBe('delivered');
    },
  );
});

describe('an error that was met before', () => {
  it.each([
    [{ message: 'Ledger 12 sleeps until 09:00' }, { note: 'Ledger 31 sleeps until 10:30' }],
    [
      { message: 'Failed', body: { msg: 'Kontingent' } },
      { code: 0, msg: 'Kontingent' },
    ],
    [
      { message: 'Failed', status: 200, body: { r: 'Q', time: 1 } },
      { r: 'Q', time: 2 },
    ],
  ])('is a refusal when it comes again: %j', (error, body) => {
    expect(kindOf(body)).toBe('delivered');
    expect(kindOf(body, { knownErrors: [error] })).toBe('refused');
  });

  it.each([
    [{ message: 'OK', status: 200 }, 'OK'],
    [{ message: 'Timeout' }, { ok: true, after: 'Timeout' }],
    [{ message: 'HTTP 503', status: 503, body: { n: 1 } }, { n: 1 }],
    [{ message: 'Disk full' }, { id: 1, host: 'a', message: 'Disk full' }],
  ])('is not seen in a success: %j', (error, body) => {
    expect(kindOf(body, { knownErrors: [error] })).toBe('delivered');
  });

  it('stays unknown where it was unknown', () => {
    const error = { message: 'Unclear', code: 'REPLY_UNCLEAR', status: 200, body: { code: 7310 } };
    expect(kindOf({ code: 7310 }, { knownErrors: [error] })).toBe('unknown');
  });
});

describe("a target's success setting", () => {
  const ack = soap('<x:Reply xmlns:x="urn:x"><x:Ack code="7">Fine</x:Ack></x:Reply>');

  it.each<[object, Json | undefined, string]>([
    [{ path: 'code', equals: 7310 }, { code: 7310, msg: 'not yet shipped' }, 'delivered'],
    [{ path: 'a.code', equals: [0, 200] }, { a: { code: '200' } }, 'delivered'],
    [{ path: 'code', equals: 1 }, { code: 0 }, 'refused'],
    [{ path: 'code', equals: 1 }, { ok: true }, 'unknown'],
    [{ path: 'code', equals: 1 }, undefined, 'unknown'],
    [{ path: 'code', equals: 1 }, '{"code":1,', 'unknown'],
    [{ path: 'Envelope.Body.Reply.Ack', equals: 'Fine' }, ack, 'delivered'],
    [{ path: 'Ack.@code', equals: 7 }, ack, 'delivered'],
    [{ path: 'Ack', equals: 'Success' }, ack, 'refused'],
    [{ path: 'r.state', equals: 'A' }, 'r.state=A&n=1', 'delivered'],
    [{ path: 'rows.r', equals: 'A' }, { rows: [{ r: 'A' }, { r: 'B' }] }, 'partial'],
    [{ path: 'rows.r', equals: 'A' }, { rows: [] }, 'unknown'],
    [{ path: 'code', equals: 0 }, { code: 0, data: [{ id: 1 }, { error: 'No name' }] }, 'partial'],
    [{ path: 'code', equals: 0 }, { code: 0, data: [{ error: 'No name' }] }, 'unknown'],
    [{ contains: 'Thank you' }, '<html><h1>Thank you</h1></html>', 'delivered'],
    [{ contains: 'Thank you' }, '<html><h1>Sign in</h1></html>', 'unknown'],
  ])('%j reads %j as %s', (success, body, kind) => {
    expect(kindOf(body, { success: successSchema.parse(success) })).toBe(kind);
  });

  it.each([{}, { path: 'code' }, { path: 'code', equals: [] }, { path: 'a', equals: 1, contains: 'b' }])(
    'cannot be %j',
    (success) => {
      expect(successSchema.safeParse(success).success).toBe(false);
    },
  );

  it.each(
    cases('<html><title>Sign in</title><p>Thanks</p></html>', { message: 'No such list' }, [
      { id: 1 },
      { error: 'No name' },
    ]),
  )('is not suggested for %j', (body) => {
    expect(read(body)).toMatchObject({ kind: 'unknown' });
    expect(read(body)).not.toHaveProperty('suggestion', expect.any(String));
  });
});

it.each(['requires_3ds', 'requires_3ds2', '3ds_required'])('a payment that is %s is not delivered', (status) => {
  expect(kindOf({ id: 'pay_1', amount: 1200, status })).not.toBe('delivered');
});

it.each(['3 rows imported', '120 imported', 'imported 3 rows'])('a refusal that says "%s" is no proof', (done) => {
  expect(kindOf({ success: false, message: `Error: row 4 is invalid, ${done}` })).not.toBe('refused');
});
