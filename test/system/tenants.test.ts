import { existsSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import sql from 'sql-template-tag';
import { describe, expect, inject, it, onTestFinished } from 'vitest';
import { readEnvironment } from '../../src/config/environment.js';
import { secretKeys } from '../../src/config/secret-keys.js';
import { accept } from '../../src/recovery/accept.js';
import { keepGrantsAlive } from '../../src/recovery/calls/access.js';
import { Vault } from '../../src/recovery/secrets/vault.js';
import { SteppedService } from '../model/service.js';
import { newDatabase } from '../support/database.js';
import { HUNG_UP, UNAVAILABLE } from '../support/errors.js';
import { type Call, jsonIn, sendJson, startLoopback } from '../support/loopback-server.js';
import { startOAuthProvider } from '../support/oauth-provider.js';

const KEY = 'a'.repeat(32);
const WITH_SECRET = { headers: { Authorization: 'Bearer {{secrets.crm}}' } };
const secretOf = (tenant = 'shared') => `zq7-${tenant}-51a9`;

type Answer = [status: number, body: unknown, headers?: object];

/** One target, `crm`, whose answers the test chooses by the call's bearer token. */
async function start(target: object = WITH_SECRET, variables: Record<string, string> = { REPRISE_SECRETS_KEY: KEY }) {
  const calls: { token: string; call: Call }[] = [];
  const world = {
    answer: (_token: string, _call: Call): Answer | undefined | Promise<Answer | undefined> => undefined,
  };
  const api = await startLoopback(async (call, response) => {
    const token = call.headers.authorization?.replace('Bearer ', '') ?? '';
    calls.push({ token, call });
    sendJson(response, ...((await world.answer(token, call)) ?? [200, { id: calls.length }]));
  });
  const service = new SteppedService('');
  onTestFinished(async () => void (await Promise.all([service.stop(), api.close()])));
  const configOf = (name: string) => ({
    retry: { maxAttempts: 3, baseDelay: '10s', maxDelay: '10s' },
    targets: { [name]: JSON.parse(JSON.stringify({ url: 'API/crm', ...target }).replaceAll('API/', `${api.url}/`)) },
  });
  await service.start(await newDatabase(inject('servers').postgresUrl), configOf('crm'), variables);
  async function run() {
    for (let round = 0; round < 4; round++) {
      await service.settle();
      service.pass(10_000);
    }
  }
  const set = (tenant?: string, value = secretOf(tenant)) => service.ok('POST', '/v1/secrets/crm', { tenant, value });
  return {
    ...{ service, world, calls, run, set, configOf },
    setAll: (...tenants: (string | undefined)[]) => Promise.all(tenants.map((tenant) => set(tenant))),
    tokens: () => calls.map(({ token }) => token).sort(),
    fail: (tenant?: string, more: object = {}) =>
      service.post({
        source: 'app',
        target: 'crm',
        tenant,
        error: UNAVAILABLE,
        payload: { n: Math.random() },
        ...more,
      }),
    async statuses(...ids: string[]) {
      await run();
      return Promise.all(ids.map(async (id) => (await service.get(id)).status));
    },
    /** As a restart with another environment would. */
    useKeys(keys?: string) {
      const vault = new Vault(
        secretKeys(readEnvironment({ REPRISE_SECRETS_KEY: keys, REPRISE_DATA_DIR: '/nonexistent' })),
      );
      for (const worker of service.workers) worker.vault = vault;
    },
  };
}

describe('a secret', () => {
  it("is the tenant's own, and an item waits for it rather than use another's", async () => {
    const { service, set, setAll, fail, statuses, tokens } = await start();
    await setAll(undefined, 'acme');
    const ids = [await fail(), await fail('acme'), await fail('globex')];
    expect(await statuses(...ids)).toEqual(['recovered', 'recovered', 'awaiting_approval']);
    expect(tokens()).toEqual([secretOf('acme'), secretOf()]);
    const parked = await service.get(ids[2]);
    expect([parked.attempts, parked.details]).toEqual([[], expect.stringContaining('secret crm of tenant globex')]);
    const { title } = await service.ok('GET', `/v1/incidents/${parked.incidentId}`);
    expect(title).toContain('reprise secret set crm --tenant globex');

    await set('globex');
    expect(await statuses(ids[2])).toEqual(['recovered']);
    await set('acme', 'zq7-rotated-77b1');
    await service.ok('DELETE', '/v1/secrets/crm');
    expect(await statuses(await fail('acme'), await fail())).toEqual(['recovered', 'awaiting_approval']);
    expect(tokens()).toEqual([secretOf('acme'), secretOf('globex'), 'zq7-rotated-77b1', secretOf()]);
  });

  it('is nowhere in clear, whoever echoes it', async () => {
    const { service, world, set, fail, run } = await start();
    await set('acme');
    world.answer = (token) => [400, { message: `Nobody is called ${token}` }];
    const id = await fail('acme');
    await fail('globex', { error: { status: 400, message: `Tried ${secretOf('acme')} twice` } });
    await run();
    const tables = sql`select f::text as text from failures f union all select a::text from attempts a
      union all select i::text from incidents i union all select s::text from secrets s union all select e::text from events e`;
    const seen = [await service.db.rows(tables), service.logs, service.history, await service.ok('GET', '/v1/secrets')];
    expect((await service.get(id)).lastError?.message).toBe('Nobody is called [masked]');
    expect(JSON.stringify(seen)).not.toContain(secretOf('acme'));
  });

  it('outlives a change of key, and parks its items while the key is lost', async () => {
    const { service, set, fail, statuses, useKeys } = await start();
    await set('acme');
    useKeys();
    const id = await fail('acme');
    expect(await statuses(id)).toEqual(['awaiting_approval']);
    expect((await service.request('POST', '/v1/secrets/crm', { value: 'v' })).body.detail).toContain(
      'REPRISE_SECRETS_KEY',
    );
    useKeys(`${'b'.repeat(32)},${KEY}`);
    expect(await statuses(id)).toEqual(['recovered']);
    expect(await service.ok('POST', '/v1/rekey')).toEqual({ rekeyed: 1, unreadable: 0 });
    useKeys('b'.repeat(32));
    expect(await statuses(await fail('acme'))).toEqual(['recovered']);
  });

  it('gets a key in the data folder, which a worker that started earlier finds', async () => {
    const folder = await mkdtemp(join(tmpdir(), 'reprise-key-'));
    onTestFinished(() => rm(folder, { recursive: true }));
    const { service, set } = await start(WITH_SECRET, { REPRISE_DATA_DIR: folder });
    const other = new Vault(secretKeys(readEnvironment({ REPRISE_DATA_DIR: folder })));
    await other.sync(service.db);
    expect(existsSync((await set('acme')).keyFile)).toBe(true);
    await other.sync(service.db);
    expect(other.get('crm', 'acme')?.value).toBe(secretOf('acme'));
  });

  it('is not taken for the shared one where its tenant is empty or misspelt', async () => {
    const { service } = await start();
    for (const [query, body] of [
      ['', { tenant: '' }],
      ['', { tennant: 'acme' }],
      ['?tenant=acme', {}],
    ] as const)
      expect((await service.request('POST', `/v1/secrets/crm${query}`, { value: 'v', ...body })).status).toBe(400);
  });
});

describe('a tenant', () => {
  it.each<Answer>([
    [429, { message: 'Too many requests' }, { 'retry-after': '3600' }],
    [503, { message: 'Service Unavailable' }],
  ])("that gets %i holds no other's items", async (...answer) => {
    const { service, world, setAll, fail, statuses, run } = await start({
      ...WITH_SECRET,
      breaker: { failures: 1, cooldown: '1h' },
    });
    await setAll('acme', 'globex', undefined);
    world.answer = (token) => (token === secretOf('acme') ? answer : undefined);
    const held = await fail('acme');
    await run();
    world.answer = () => undefined;
    const ids = [await fail('acme'), await fail('globex'), await fail()];
    expect(await statuses(...ids)).toEqual(['recovering', 'recovered', 'recovered']);
    expect((await service.ok('GET', '/v1/targets/crm/tenants')).items).toMatchObject([{ tenant: 'acme' }]);
    await service.ok('POST', '/v1/targets/crm/resume');
    expect(await statuses(ids[0])).toEqual(['recovered']);
    service.pass(3_700_000);
    expect(await statuses(held)).toEqual(['recovered']);
  });

  it("is held by its target's pause and by its own, also after a rename", async () => {
    const { service, setAll, fail, statuses, calls, configOf } = await start();
    await setAll('acme', 'globex');
    await service.ok('POST', '/v1/targets/crm/pause');
    await service.ok('POST', '/v1/targets/crm/pause', { tenant: 'acme' });
    const ids = [await fail('acme'), await fail('globex')];
    expect([await statuses(...ids), calls]).toEqual([['recovering', 'recovering'], []]);
    await service.ok('POST', '/v1/targets/crm/resume');
    expect(await statuses(...ids)).toEqual(['recovering', 'recovered']);
    await service.restart(configOf('renamed'));
    expect((await service.ok('GET', '/v1/targets?tenant=acme')).items).toMatchObject([
      { name: 'renamed', breaker: 'paused' },
    ]);
  });

  it('has keys, entities and verify answers of its own', async () => {
    const verify = { url: 'API/found/{{payload.ref}}', delay: '0s' };
    const { world, setAll, fail, statuses, calls } = await start({
      ...WITH_SECRET,
      entityKey: 'ref',
      supersede: true,
      verify,
    });
    await setAll('acme', 'globex');
    world.answer = (token, { method }) =>
      method === 'GET' && token === secretOf('acme') ? [404, { message: 'Not found' }] : undefined;
    const same = { idempotencyKey: 'order-1', payload: { ref: 'a' }, error: HUNG_UP };
    const ids = [await fail('acme', same), await fail('globex', same)];
    expect(await fail('acme', same)).toBe(ids[0]);
    expect(await statuses(...ids)).toEqual(['recovered', 'recovered']);
    const posts = calls.filter(({ call }) => call.method === 'POST');
    expect(posts.map(({ token, call }) => [token, call.headers['idempotency-key']])).toEqual([
      [secretOf('acme'), 'order-1'],
    ]);
  });

  it('gives up a key that another has used, where the target cannot tell them apart', async () => {
    const { fail, statuses, calls } = await start({ idempotency: 'key' });
    const same = { idempotencyKey: 'order-1', payload: { ref: 'a' } };
    expect(await statuses(await fail('acme', same), await fail('globex', same))).toEqual(['recovered', 'recovered']);
    expect(new Set(calls.map(({ call }) => call.headers['idempotency-key'])).size).toBe(2);
  });

  it('has its own trial of a repair, in an incident that it shares', async () => {
    const { service, world, setAll, fail, statuses } = await start();
    await setAll('acme', 'globex');
    const body = { message: 'Invalid', errors: [{ field: 'seats', message: 'must be an integer' }] };
    world.answer = (token, call) =>
      token === secretOf('acme') || typeof jsonIn(call).seats !== 'number' ? [422, body] : undefined;
    const report = { payload: { seats: '2' }, error: { status: 422, message: 'Invalid', body } };
    const first = await fail('acme', report);
    expect(await statuses(first)).toEqual(['awaiting_approval']);
    const second = await fail('globex', report);
    expect(await statuses(second)).toEqual(['recovered']);
    expect((await service.get(first)).incidentId).toBe((await service.get(second)).incidentId);
  });

  it('shares the secret and the pace of a target with perTenant: false', async () => {
    const { set, fail, statuses, tokens } = await start({
      ...WITH_SECRET,
      perTenant: false,
      rateLimit: { requests: 1, per: '1h' },
    });
    await set();
    expect(
      (await statuses(await fail('acme'), await fail('globex'))).filter((status) => status === 'recovered'),
    ).toHaveLength(1);
    expect(tokens()).toEqual([secretOf()]);
  });

  it.each(['config', 'secret'])('has its own OAuth grant, where the refresh token is in the %s', async (place) => {
    const provider = await startOAuthProvider();
    onTestFinished(() => provider.close());
    const { tokenUrl, clientId, clientSecret } = provider;
    const refreshToken = place === 'config' ? await provider.newRefreshToken() : '{{secrets.crm}}';
    const { service, world, fail, statuses, tokens } = await start({
      oauth2: { tokenUrl, clientId, clientSecret, refreshToken },
    });
    world.answer = async (token) => ((await provider.isValid(token)) ? undefined : [401, { error: 'invalid_token' }]);
    const supply = (tenant: string, refreshToken: string) =>
      service.request('POST', '/v1/targets/crm/token', { tenant, refreshToken });
    const granted = await provider.newRefreshToken();
    await supply('acme', granted);
    await supply('acme', granted);
    expect((await supply('globex', 'revoked-long-ago')).status).toBe(409);
    const ids = [await fail('acme'), await fail('globex'), await fail('initech')];
    expect(await statuses(...ids)).toEqual(['recovered', 'awaiting_approval', 'awaiting_approval']);

    await provider.expireAccessTokens();
    await supply('globex', await provider.newRefreshToken());
    expect(await statuses(await fail('acme'), ids[1])).toEqual(['recovered', 'recovered']);
    expect(new Set(tokens()).size).toBe(3);
    const before = provider.grants;
    service.pass(13 * 3_600_000);
    await keepGrantsAlive(service.workers[0], 'crm', new AbortController().signal);
    expect(provider.grants - before).toBe(place === 'config' ? 3 : 2);
  });

  it.each([
    [{}, 'acme', true],
    [{ targets: ['crm'] }, undefined, true],
    [{ targets: ['crm'] }, 'acme', false],
    [{ sources: ['app'], tenants: ['*'] }, 'acme', true],
    [{ tenants: ['acme'] }, 'acme', true],
    [{ tenants: ['acme'] }, 'globex', false],
    [{ tenants: ['acme'] }, undefined, false],
  ])('may be named by a token with %j: %s, %s', async (scope, tenant, isAllowed) => {
    const { service } = await start();
    const report = JSON.stringify({ source: 'app', target: 'crm', error: UNAVAILABLE });
    const [answer] = await accept(service.workers[0], [report], { tenant }, { name: 'blog', ...scope });
    expect(answer).toMatchObject(isAllowed ? { status: 'queued' } : { status: 403, field: 'tenant' });
  });

  it('is one of many that are let in a few at a time, until all are done', async () => {
    const { service } = await start({});
    const reports = Array.from({ length: 100 }, (_, tenant) => ({
      source: 'app',
      target: 'crm',
      tenant,
      error: UNAVAILABLE,
      payload: {},
    }));
    await service.request('POST', '/v1/failures', reports);
    for (let round = 0; round < 5; round++) await service.dispatch();
    expect(service.runs.size).toBe(64);
    await service.settle();
    service.pass(20_000);
    await service.settle();
    expect((await service.ok('GET', '/v1/failures?status=recovered')).total).toBe(100);
  });
});
