import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import sql from 'sql-template-tag';
import { describe, expect, test } from 'vitest';
import { ROUTES } from '../../src/clients/http/routes/index.js';
import { TOKENS } from '../support/api-client.js';
import { UNAVAILABLE } from '../support/errors.js';
import { useReprise } from '../support/reprise.js';
import { until } from '../support/until.js';

// With no worker, as when all of them are down.
const reprise = useReprise({ workers: 0 });
const post = (body: unknown, query = '', headers = {}) =>
  reprise.request('POST', `/v1/failures${query}`, body, headers);
const failure = (more: object = {}) => ({ source: 'shop', error: UNAVAILABLE, ...more });

describe('intake', () => {
  test('commits an item with no worker running, and says that it is not ready', async () => {
    const { status, body } = await post(failure({ payload: 'alone' }));
    expect([status, body]).toEqual([202, { id: expect.any(String), status: 'queued', duplicate: false }]);
    expect(await reprise.get(body.id)).toMatchObject({
      status: 'queued',
      payload: 'alone',
      attempts: [],
      proposal: null,
    });
    expect((await reprise.request('GET', '/readyz')).status).toBe(503);
  });

  test.each([{ idempotencyKey: 'race' }, { payload: 'keyless' }])(
    'makes one item of racing duplicates: %o',
    async (more) => {
      const replies = (await Promise.all(Array.from({ length: 20 }, () => post(failure(more))))).map(
        ({ body }) => body,
      );
      expect(new Set(replies.map(({ id }) => id)).size).toBe(1);
      expect(replies.filter(({ duplicate }) => !duplicate)).toHaveLength(1);
    },
  );

  test('binds a key to its source and payload, whether it comes in the body or the header', async () => {
    const { id } = (await post(failure({ idempotencyKey: 'k', payload: { a: 1, b: 2 } }))).body;
    expect((await post(failure({ payload: { b: 2, a: 1 } }), '', { 'idempotency-key': 'k' })).body).toMatchObject({
      id,
      duplicate: true,
    });
    expect(await post(failure({ idempotencyKey: 'k', payload: { a: 2 } }))).toMatchObject({
      status: 409,
      body: { field: 'idempotencyKey' },
    });
    expect((await post(failure({ idempotencyKey: 'k', source: 'other' }))).body.duplicate).toBe(false);
  });

  test('takes the same keyless body again after five minutes', async ({ onTestFinished }) => {
    const first = await post(failure({ payload: 'hourly' }));
    reprise.deps.now = () => Date.now() + 301_000;
    onTestFinished(() => void Object.assign(reprise.deps, { now: Date.now }));
    expect((await post(failure({ payload: 'hourly' }))).body.id).not.toBe(first.body.id);
  });

  test('answers a batch in order, and a bad entry harms no other', async () => {
    const { status, body } = await post([failure({ payload: 1 }), { error: 'no source' }, failure({ payload: 1 }), 7]);
    expect(status).toBe(202);
    expect(body.results).toMatchObject([
      { duplicate: false },
      { error: { field: 'source' } },
      { id: body.results[0].id, duplicate: true },
      { error: { status: 400 } },
    ]);
  });

  test("takes every one of n8n's reports that holds an error", async () => {
    const refused: string[] = [];
    for (const name of readdirSync('test/fixtures/n8n', { recursive: true })
      .map(String)
      .filter((each) => /^error-.*json$/.test(each))) {
      const reply = await post(readFileSync(`test/fixtures/n8n/${name}`), '?source=n8n');
      if (reply.status !== 202) refused.push(`${name} ${reply.status}`);
      else expect(JSON.stringify(await reprise.get(reply.body.id))).not.toMatch(/FAKE_\w*(PASSWORD|TOKEN|KEY|SECRET)/);
    }
    expect(refused.sort()).toEqual([
      'error-output/stop-and-error-object.json 400',
      'error-output/stop-and-error.json 400',
    ]);
  });

  test('keeps NUL, lone surrogates and __proto__ as data', async () => {
    const odd = '"a\\u0000\\ud800"';
    const { body } = await post(
      `{"source":${odd},"error":${odd},"idempotencyKey":${odd},"payload":{"__proto__":{"x":${odd}}}}`,
    );
    expect((await reprise.request('GET', `/v1/failures/${body.id}`)).text).toContain(
      `"payload":{"__proto__":{"x":${odd}}}`,
    );
    expect((await reprise.request('GET', '/v1/failures/%00?x=%00')).status).toBe(404);
    expect((await reprise.ok('GET', '/v1/failures?source=%00')).total).toBe(0);
  });

  test.each([
    ['nothing', '', 400],
    ['broken JSON', '{"source":', 400],
    ['deep nesting', `{"source":"a","error":"b","payload":${'['.repeat(65)}${']'.repeat(65)}}`, 400],
    ['a large item', JSON.stringify(failure({ payload: 'x'.repeat(1 << 20) })), 413],
    ['too many items', JSON.stringify(Array(1001).fill(failure())), 413],
  ])('refuses %s with problem details', async (_, text, status) => {
    const reply = await post(text);
    expect(reply).toMatchObject({ status, body: { status, detail: expect.any(String) } });
    expect(reply.headers.get('content-type')).toContain('application/problem+json');
  });

  test('answers 503 with Retry-After while the backlog is full', async () => {
    reprise.configure({ maxBacklog: 1 });
    const reply = await until(
      () => post(failure()),
      ({ status }) => status === 503,
    );
    reprise.configure({ maxBacklog: undefined });
    expect(reply.headers.get('retry-after')).toBe('5');
  });
});

test('a list is filtered and paged', async () => {
  const ids = await reprise.postAll([1, 2, 3].map((payload) => failure({ source: 'paged', payload })));
  const first = await reprise.ok('GET', '/v1/failures?source=paged&status=queued&since=2020-01-01&limit=2');
  const second = await reprise.ok('GET', `/v1/failures?source=paged&limit=2&cursor=${first.nextCursor}`);
  expect([...first.items, ...second.items].map(({ id }) => id)).toEqual(ids.toReversed());
  expect([first.total, second.nextCursor]).toEqual([3, null]);
  expect(await reprise.request('GET', '/v1/failures?status=lost')).toMatchObject({
    status: 400,
    body: { field: 'status' },
  });
});

test.each([
  ['/v1/failures', 16 << 20, '16 MiB'],
  ['/v1/signals', 16 << 20, '16 MiB'],
  ['/v1/batches', 1 << 20, '1 MiB'],
  ['/v1/alerts/slack', 256 << 10, '256 KiB'],
])('%s names its own limit, before it reads a body that is over it', async (path, limit, size) => {
  const headers = { authorization: `Bearer ${TOKENS.operator}`, 'content-length': limit + 1 };
  const sending = request(reprise.url + path, { method: 'POST', headers });
  sending.flushHeaders();
  const [reply] = await once(sending, 'response');
  expect(await json(reply)).toMatchObject({ status: 413, detail: expect.stringContaining(`limit of ${size}.`) });
  sending.destroy();
});

describe.each(ROUTES.filter(({ role }) => role !== 'anyone'))('$method $path', ({ method, path, role }) => {
  test('refuses no token, a wrong token and each lesser role', async () => {
    const statusWith = async (token?: string) =>
      (
        await reprise.request(method, path.replace(/\{\w+\}/g, 'x'), undefined, {
          authorization: token && `Bearer ${token}`,
        })
      ).status;
    expect([await statusWith(), await statusWith('wrong')]).toEqual([401, 401]);
    for (const lesser of ['intake', 'viewer'] as const)
      if (lesser !== role) expect(await statusWith(TOKENS[lesser])).toBe(403);
  });
});

test('a worker takes up what was accepted without one, and starts anew a workflow that Temporal has lost', async () => {
  await reprise.deps.db.run(sql`delete from failures`);
  const crm = reprise.target();
  const ids = await until(() => reprise.postAll([1, 2].map((n) => crm.failure(UNAVAILABLE, n))).catch(() => undefined));
  await reprise.deps.db.run(sql`update failures set started_generation = 1, waits_for = null where id = ${ids[0]}`);
  await reprise.addWorker();
  for (const id of ids) await reprise.until(id, 'recovered');
  expect((await reprise.get(ids[0])).events[0].kind).toBe('restarted');
  expect((await reprise.request('GET', '/readyz')).status).toBe(200);
});
