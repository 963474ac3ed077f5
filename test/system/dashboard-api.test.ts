import sql from 'sql-template-tag';
import { describe, expect, test } from 'vitest';
import { Keyring, SESSION_MS } from '../../src/clients/http/auth.js';
import { createServer } from '../../src/clients/http/server.js';
import { tendIndexes } from '../../src/recovery/indexes.js';
import { TOKENS } from '../support/api-client.js';
import { FORBIDDEN } from '../support/errors.js';
import { useReprise } from '../support/reprise.js';

const reprise = useReprise();

async function logIn(token = TOKENS.operator, headers = {}) {
  const reply = await reprise.request('POST', '/v1/session', {}, { authorization: `Bearer ${token}`, ...headers });
  const setCookie = reply.headers.get('set-cookie') ?? '';
  const cookie = setCookie.split(';')[0];
  const send = async (method: string, path: string, more = {}) =>
    (
      await reprise.request(method, path, undefined, {
        authorization: undefined,
        cookie,
        'x-reprise-page': '1',
        ...more,
      })
    ).status;
  return { status: reply.status, setCookie, cookie, send };
}

const list = (query: string, what = 'failures') => reprise.ok('GET', `/v1/${what}?${query}`);
const idsOf = async (query: string, what?: string) =>
  (await list(query, what)).items.map(({ id }: { id: string }) => id);

/** Closed items, straight into the ledger. */
function seed(source: string, items: number) {
  return reprise.deps.db.run(sql`
    insert into failures (id, source, lane, status, received_at, updated_at, message, error, details, course)
    select ${source} || n, ${source}, '', 'dismissed', now(), now(), case when n % 700 = 1 then 'seldom' else 'often' end,
      '{"message":""}', '{}', '{}'
    from generate_series(1, ${items}::integer) as n order by n`);
}

describe.concurrent('a login', () => {
  test('is a cookie that scripts and other sites cannot use, and is Secure over TLS', async () => {
    expect((await logIn()).setCookie).toMatch(/; HttpOnly; SameSite=Strict$/);
    expect((await logIn(TOKENS.viewer, { origin: 'https://reprise.example.com' })).setCookie).toMatch(/; Secure$/);
  });

  test('is refused to an intake token and to an unknown one', async () => {
    expect(await logIn(TOKENS.intake)).toMatchObject({ status: 403, cookie: '' });
    expect(await logIn('wrong')).toMatchObject({ status: 401, cookie: '' });
  });

  test("has its token's role, cannot prolong itself, and ends at logout", async () => {
    const { send } = await logIn(TOKENS.viewer);
    expect(await send('GET', '/v1/failures')).toBe(200);
    expect(await send('POST', '/v1/batches/b_1/cancel')).toBe(403);
    expect(await send('POST', '/v1/session')).toBe(401);
    expect(await send('DELETE', '/v1/session')).toBe(200);
    expect(await send('GET', '/v1/failures')).toBe(401);
  });

  test('holds in another process, until its token changes or its time is up', async () => {
    const { cookie } = await logIn();
    const elsewhere = async (token: string, now = Date.now) => {
      const server = createServer(
        { ...reprise.deps, now },
        new Keyring([{ name: 'operator', role: 'operator', token }]),
      );
      return (await server.inject({ url: '/v1/session', headers: { cookie } })).statusCode;
    };
    expect(await elsewhere(TOKENS.operator)).toBe(200);
    expect(await elsewhere('another-operator-token')).toBe(401);
    expect(await elsewhere(TOKENS.operator, () => Date.now() + SESSION_MS)).toBe(401);
  });

  test.for([
    [403, { 'x-reprise-page': undefined }],
    [403, { 'sec-fetch-site': 'cross-site' }],
    [403, { 'sec-fetch-site': 'same-site' }],
    [403, { origin: 'http://other.example.com' }],
    [403, { origin: 'null' }],
    [200, { origin: 'http://reprise.example.com', 'x-forwarded-host': 'reprise.example.com' }],
    [200, { origin: 'https://reprise.example.com', 'sec-fetch-site': 'same-origin' }],
  ] as const)('gets %i for a write with %o', async ([status, headers]) => {
    const { send } = await logIn();
    expect(await send('POST', `/v1/targets/${reprise.target().name}/pause`, headers)).toBe(status);
  });

  test('is not needed for the page, which allows nothing from elsewhere', async () => {
    const { status, headers } = await reprise.request('GET', '/', undefined, { authorization: undefined });
    expect(status).toBe(200);
    expect(headers.get('content-security-policy')).toMatch(/^default-src 'none';.*frame-ancestors 'none'/);
    expect(headers.get('content-security-policy')).not.toMatch(/unsafe|http|\*/);
  });
});

describe.concurrent('the lists', () => {
  test('find an item by its words, and never by a secret', async () => {
    const crm = reprise.target();
    const payload = { email: 'Zoë@example.com', city: '東京都', password: 'swordfish99' };
    const id = await crm.fail({ ...FORBIDDEN, message: 'Mailbox suspended' }, payload, {
      idempotencyKey: 'order-4711',
    });
    const { incidentId } = await reprise.settled(id);
    await reprise.untilCount('q=suspended', 1);
    const search = (q: string, what?: string) => idsOf(`q=${encodeURIComponent(q)}`, what);
    for (const q of ['zoë@EXAMPLE.com', '東京', 'order-4711', id, 'mailbox 403']) expect(await search(q)).toEqual([id]);
    for (const q of ['swordfish99', 'mailbox full', '%', "'\\\0"]) expect(await search(q)).toEqual([]);
    expect(await search('MAILB', 'incidents')).toEqual([incidentId]);
    expect(await search('%', 'incidents')).toEqual([]);
  });

  test('page through a search of a large ledger in order, and cap its count', async () => {
    await seed('bulk', 4300);
    while ((await tendIndexes(reprise.deps)) || (await list('q=bulk4300')).total === 0);
    const first = await list('q=seldom+bulk&limit=4');
    const rest = await idsOf(`q=seldom+bulk&cursor=${first.nextCursor}`);
    expect(first.total).toBe(7);
    expect([...first.items.map(({ id }: { id: string }) => id), ...rest]).toEqual(
      [4201, 3501, 2801, 2101, 1401, 701, 1].map((n) => `bulk${n}`),
    );
    expect(await list('q=often')).toMatchObject({ total: 100, totalIsCapped: true });
  });

  test('count exactly as items come, move and go', async () => {
    const { db } = reprise.deps;
    const totals = () =>
      Promise.all(['', '&status=recovered'].map(async (more) => (await list(`source=tally${more}`)).total));
    await seed('tally', 5);
    expect(await totals()).toEqual([5, 0]);
    await tendIndexes(reprise.deps);
    await db.run(sql`update failures set status = 'recovered' where id in ('tally1', 'tally2')`);
    await db.run(sql`delete from failures where id in ('tally2', 'tally3')`);
    expect(await totals()).toEqual([3, 1]);
    await tendIndexes(reprise.deps);
    expect(await totals()).toEqual([3, 1]);
  });

  test.for(['failures', 'incidents'])('of %s show assignments and notes', async (what) => {
    const item = await reprise.settled(await reprise.target().fail(FORBIDDEN));
    const id = what === 'failures' ? item.id : item.incidentId;
    const path = `/v1/${what}/${id}`;
    await reprise.ok('POST', `${path}/assignee`, { assignee: ' billing team ' });
    await reprise.ok('POST', `${path}/notes`, { text: 'Tried with password=swordfish99', actor: 'night shift' });
    expect(await list('assignee=billing+team', what)).toMatchObject({
      total: 1,
      items: [{ id, assignee: 'billing team' }],
    });
    await reprise.ok('POST', `${path}/assignee`, { assignee: null });
    expect(await reprise.ok('GET', path)).toMatchObject({
      assignee: null,
      notes: [
        { by: 'operator', text: 'Assigned to billing team.' },
        { by: 'night shift (operator)', text: 'Tried with password=[masked]' },
        { text: 'No longer assigned.' },
      ],
    });
    const note = (to: string, text: unknown, token = TOKENS.operator) =>
      reprise.request('POST', `${to}/notes`, { text }, { authorization: `Bearer ${token}` });
    expect((await note(path, ' ')).body).toMatchObject({ status: 400, field: 'text' });
    expect((await note(`/v1/${what}/none`, 'Hello')).status).toBe(404);
    expect((await note(path, 'Hello', TOKENS.viewer)).status).toBe(403);
  });
});
