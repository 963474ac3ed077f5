import { describe, expect, it, onTestFinished } from 'vitest';
import { targetSchema } from '../../src/config/target.js';
import { classify } from '../../src/domain/classify/classify.js';
import { type BatchTarget, entryOf, prepareCombined } from '../../src/services/combined/request.js';
import { sendCombined } from '../../src/services/combined/send.js';
import { sendJson, startLoopback } from '../support/loopback-server.js';

const PEOPLE = [{ ref: 'a' }, { ref: 'b' }, { ref: 'c' }];

/** What each item comes to: `ok`, `unknown`, `again` for a rollback, or the category of its refusal. */
async function read(batch: object, status: number, body: unknown, payloads: object[] = PEOPLE, more: object = {}) {
  const server = await startLoopback((_, response) => sendJson(response, status, body));
  onTestFinished(server.close);
  const target = targetSchema.parse({ url: server.url, batch: { size: 10, ...batch }, ...more }) as BatchTarget;
  const inputs = payloads.map((payload) => ({ payload: JSON.stringify(payload), scope: {}, key: 'k' }));
  const entries = inputs.map((input) => ({ ...entryOf(target, input), knownErrors: [] }));
  const call = prepareCombined(target, entries, inputs[0], 'k');
  const result = await sendCombined(call, target, entries, [], { timeout: 10_000 });
  const words = ('each' in result ? result.each : [result.whole]).map((each) => {
    if (each.ok) return 'ok';
    if ('rolledBack' in each) return 'again';
    const { outcome, category } = classify(each.error, { now: 0 });
    return each.unclear || outcome === 'unknown' ? 'unknown' : category;
  });
  return `${'whole' in result ? 'all ' : ''}${words.join(' ')}`;
}

const LIST = { items: 'records', results: 'results' };
const INVALID = { error: { message: 'Invalid email address' } };

describe('the reply of', () => {
  it('Airtable', async () => {
    const batch = { items: 'records', results: 'records' };
    const records = PEOPLE.map((fields, n) => ({ id: `rec${n}`, createdTime: '2030-01-01T00:00:00.000Z', fields }));
    expect(await read(batch, 200, { records })).toBe('ok ok ok');
    const error = { type: 'INVALID_VALUE_FOR_COLUMN', message: 'Field "Seats" cannot accept the provided value' };
    expect(await read(batch, 422, { error })).toBe('all validation');
  });

  it('HubSpot', async () => {
    const id = 'objectWriteTraceId';
    const batch = { items: 'inputs', results: 'results', errors: 'errors', id, resultId: [id, `context.${id}`] };
    const error = { status: 'error', category: 'VALIDATION_ERROR', message: 'Property values were not valid' };
    const body = {
      status: 'COMPLETE',
      results: [{ id: '51', properties: {}, archived: false, [id]: 'c' }],
      numErrors: 1,
      errors: [{ ...error, context: { [id]: ['a'] } }],
    };
    const inputs = [...'abc'].map((name) => ({ [id]: name }));
    expect(await read(batch, 207, body, inputs)).toBe('validation unknown ok');
  });

  it('Salesforce', async () => {
    const failed = (statusCode: string, message: string) => ({
      success: false,
      errors: [{ statusCode, message, fields: [] }],
    });
    const bad = failed('REQUIRED_FIELD_MISSING', 'Required fields are missing: [LastName]');
    const good = { id: '003xx000004TmiQ', success: true, errors: [] };
    expect(await read({ items: 'records' }, 200, [good, bad, good])).toBe('ok validation ok');
    const undone = failed('ALL_OR_NONE_OPERATION_ROLLED_BACK', 'Record rolled back because not all records were valid');
    expect(await read({ items: 'records' }, 200, [{ id: good.id, ...undone }, bad, undone])).toBe(
      'again validation again',
    );
  });

  it('Microsoft Graph', async () => {
    const responses = [
      {
        id: '3',
        status: 429,
        headers: { 'Retry-After': '9' },
        body: { error: { code: 'TooManyRequests', message: 'Slow down' } },
      },
      { id: '1', status: 204, body: null },
      { id: '2', status: 403, body: { error: { code: 'Forbidden', message: 'Insufficient privileges' } } },
    ];
    const requests = [...'123'].map((id) => ({ id, method: 'POST', url: '/me/events' }));
    const batch = { items: 'requests', results: 'responses', id: 'id' };
    expect(await read(batch, 200, { responses }, requests)).toBe('ok auth_denied rate_limit');
  });

  it("a bulk API in Elasticsearch's manner", async () => {
    const items = [
      { index: { _id: '1', result: 'created', _shards: { total: 2, successful: 1, failed: 0 }, status: 201 } },
      {
        index: {
          _id: '2',
          status: 400,
          error: { type: 'mapper_parsing_exception', reason: 'failed to parse field [age]' },
        },
      },
      { index: { _id: '3', status: 500, error: { type: 'exception', reason: 'Internal error' } } },
    ];
    expect(await read({ results: 'items' }, 200, { took: 3, errors: true, items })).toBe('ok validation unknown');
  });

  it('WooCommerce', async () => {
    const error = { code: 'product_invalid_sku', message: 'Invalid or duplicated SKU.', data: { status: 400 } };
    const update = [
      { id: 11, status: 'publish' },
      { id: 12, error },
      { id: 13, status: 'draft' },
    ];
    const products = [11, 12, 13].map((id) => ({ id }));
    expect(await read({ items: 'update', results: 'update' }, 200, { update }, products)).toMatch(
      /^ok (validation|conflict) ok$/,
    );
  });
});

describe('results', () => {
  const ok = { id: 'x' };
  it.each([
    ['too few', LIST, 200, { results: [ok, ok] }, 'unknown unknown unknown'],
    ['too many', LIST, 200, { results: [ok, ok, ok, ok] }, 'unknown unknown unknown'],
    ['with a gap', LIST, 200, { results: [ok, null, ok] }, 'ok unknown ok'],
    ['that are true and false', LIST, 200, { results: [true, false, true] }, 'ok unknown ok'],
    ['absent', LIST, 200, { ok: true }, 'all unknown'],
    ['absent from a refusal in a 200', LIST, 200, { ok: false, error: 'ratelimited' }, 'all rate_limit'],
    ['not expected', { results: false }, 202, { accepted: true }, 'all ok'],
    ['not expected, with a count of failures', { results: false }, 200, { accepted: 2, failed: 1 }, 'all unknown'],
    [
      'out of order',
      LIST,
      200,
      { results: [{ ref: 'c', ...INVALID }, { ref: 'a' }, { ref: 'b' }] },
      'ok ok validation',
    ],
    [
      'out of order, and not all named',
      LIST,
      200,
      { results: [INVALID, { ref: 'a' }, { ref: 'b' }] },
      'unknown unknown unknown',
    ],
    [
      'out of order, with their places',
      LIST,
      200,
      {
        results: [
          { index: 2, ...INVALID },
          { index: 0, id: 'x' },
          { index: 1, id: 'y' },
        ],
      },
      'ok ok validation',
    ],
    ['by id, one lacking', { ...LIST, id: 'ref' }, 200, { results: [{ ref: 'c' }, { ref: 'a' }] }, 'ok unknown ok'],
    [
      'by id, one twice',
      { ...LIST, id: 'ref' },
      200,
      { results: [...PEOPLE, { ref: 'a', ...INVALID }] },
      'unknown ok ok',
    ],
    [
      'by place',
      { ...LIST, resultId: 'at' },
      200,
      { results: [{ at: 2 }, { at: 0, ...INVALID }] },
      'validation unknown ok',
    ],
    [
      'by place, from one',
      { ...LIST, resultId: 'at' },
      200,
      { results: [{ at: 1 }, { at: 3 }] },
      'unknown unknown unknown',
    ],
    ['that succeed under a failure', LIST, 200, { success: false, results: [ok, ok, ok] }, 'unknown unknown unknown'],
    [
      'that succeed under a rollback',
      LIST,
      200,
      { rolledBack: true, results: [ok, INVALID, ok] },
      'unknown validation unknown',
    ],
    [
      'that succeed with no commit',
      LIST,
      200,
      { committed: false, results: [ok, INVALID, ok] },
      'unknown validation unknown',
    ],
    ['that succeed with no rollback', LIST, 200, { rolledBack: false, results: [ok, INVALID, ok] }, 'ok validation ok'],
    ['of an atomic target', { ...LIST, atomic: true }, 200, { results: [ok, INVALID, ok] }, 'again validation again'],
    ['that succeed in a 4xx', LIST, 422, { results: [ok, INVALID, ok] }, 'unknown validation unknown'],
    [
      'with only a status',
      LIST,
      207,
      { results: [{ status: 201 }, { status: 422 }, { status: 500 }] },
      'ok validation unknown',
    ],
  ])('%s', async (_, batch, status, body, expected) => {
    expect(await read(batch, status, body)).toBe(expected);
  });

  it("that repeat the item's own status are no refusal", async () => {
    const logs = [{ status: 404, message: 'Not found' }];
    expect(await read(LIST, 200, { results: [{ id: 'x', ...logs[0] }] }, logs)).toBe('ok');
  });

  it('are held to the success setting, unless that is about the whole reply', async () => {
    const success = { path: 'code', equals: 0 };
    expect(await read(LIST, 200, { results: [{ code: 0 }, { code: 7 }, { code: 0 }] }, PEOPLE, { success })).toMatch(
      /^ok (?!ok)\w+ ok$/,
    );
    expect(await read(LIST, 200, { code: 0, results: [ok, ok, ok] }, PEOPLE, { success })).toBe('ok ok ok');
    expect(await read(LIST, 200, { code: 7, results: [ok, ok, ok] }, PEOPLE, { success })).toBe(
      'unknown unknown unknown',
    );
  });
});

describe('results that repeat what was sent', () => {
  const [two, one] = [
    { n: 2, email: 'u2@x.com' },
    { n: 1, email: 'u1@x.com', bad: 1 },
  ];
  const wrapped = [{ fields: two }, { fields: one }];
  const pair = (first: object, second: object) => [
    { ...INVALID, ...first },
    { id: 'c_2', ...second },
  ];
  it.each([
    ['in the same place', { fields: one }, { fields: two }, 'ok validation'],
    ['under another name', { properties: one }, { properties: two }, 'ok validation'],
    ['each in a place of its own', { input: [one] }, { record: { fields: two } }, 'ok validation'],
    // An error beside a value that was not sent so may be partial work, in any reply.
    ['at the top, in capitals', { Email: 'U1@X.COM' }, { Email: 'U2@X.COM' }, 'ok unknown'],
    ['in only one', {}, { fields: two }, 'unknown unknown'],
    ['renamed', { login: one.email }, { login: two.email }, 'unknown unknown'],
    ['as small numbers', { fields: { n: 1 } }, { fields: { n: 2 } }, 'unknown unknown'],
    ['as small numbers, renamed', { number: '1' }, { number: '2' }, 'unknown unknown'],
    ['in a message', { error: { message: 'Invalid address: u1@x.com.' } }, {}, 'unknown unknown'],
    ['at odds with each other', { n: 2, email: one.email }, { n: 1, email: two.email }, 'unknown unknown'],
    ['in order', { fields: two }, { fields: one }, 'validation ok'],
    [
      "only by the chance of the service's numbers",
      { error: { ...INVALID.error, line: 1 } },
      { line: 2, version: 2 },
      'validation ok',
    ],
  ])('%s', async (_, first, second, expected) => {
    expect(await read(LIST, 200, { results: pair(first, second) }, wrapped)).toBe(expected);
  });

  it('are noticed where only some items differ', async () => {
    const plans = ['basic', 'basic', 'gold'].map((plan) => ({ fields: { plan } }));
    const results = [{ ...INVALID, ...plans[2] }, plans[0], plans[1]];
    expect(await read(LIST, 200, { results }, plans)).toBe('unknown unknown unknown');
  });

  it('are not misled by a default, or by items that name each other', async () => {
    const people = [
      { email: 'a@x.com', partner: 'b@x.com', plan: 'basic' },
      { email: 'b@x.com', partner: 'a@x.com', plan: 'gold' },
    ];
    const results = people.map((person) => ({ id: 'x', properties: { ...person, plan: 'basic' } }));
    expect(await read(LIST, 200, { results }, people)).toBe('ok ok');
  });
});

it.each([
  [{ batch: { size: 0 } }, 'from 1 to 500'],
  [{ batch: { size: 2, items: 'a..b' } }, 'dotted path'],
  [{ batch: { size: 2, errors: 'errors' } }, 'needs id or resultId'],
  [{ batch: { size: 2, envelope: {} } }, 'needs items'],
  [{ batch: { size: 2 }, idempotencyField: 'key' }, 'Put {{key}} in body'],
  [{ batch: { size: 2 }, method: 'GET' }, 'a method with a body'],
  [{ batch: { size: 2 }, url: undefined, handler: true }, 'is for HTTP calls'],
])('the setting %j is refused', (given, message) => {
  expect(targetSchema.safeParse({ url: 'https://example.com', ...given }).error?.message).toContain(message);
});
