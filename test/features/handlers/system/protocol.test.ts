import sql from 'sql-template-tag';
import { expect, inject, onTestFinished, test } from 'vitest';
import { Keyring } from '../../../../src/clients/http/auth.js';
import { createServer } from '../../../../src/clients/http/server.js';
import { removeEndedCalls } from '../../../../src/features/handlers/store/calls.js';
import { SteppedService } from '../../../model/service.js';
import { newDatabase } from '../../../support/database.js';
import { UNAVAILABLE } from '../../../support/errors.js';

const TOKENS = {
  shop: { role: 'intake', sources: ['Shop'], targets: ['save'] },
  blog: { role: 'intake', sources: ['blog'], targets: ['save'] },
  other: { role: 'intake', targets: ['other'] },
  acme: { role: 'intake', targets: ['save'], tenants: ['acme'] },
  every: { role: 'intake', targets: ['save'], tenants: ['*'] },
  unscoped: { role: 'intake' },
  viewer: { role: 'viewer' },
} as const;
const HANDLERS = { handlers: [{ target: 'save' }] };

/** A service that moves only when told to, with one item of the shop's and a listener that has just asked. */
async function start() {
  const service = new SteppedService('');
  const config = { targets: { save: { handler: true }, other: { handler: true } }, retry: { baseDelay: '0s' } };
  await service.start(await newDatabase(inject('servers').postgresUrl), config, {});
  const tokens = Object.entries(TOKENS).map(([name, token]) => ({ name, token: name, ...token }));
  const server = createServer(service.workers[0], new Keyring(tokens));
  onTestFinished(() => server.close().then(() => service.stop()));
  const as = async (token: keyof typeof TOKENS, url: string, payload?: object) => {
    const headers = { authorization: `Bearer ${token}` };
    const reply = await server.inject({ method: payload ? 'POST' : 'GET', url, headers, payload });
    return { ...reply.json(), code: reply.statusCode };
  };
  const take = (token: keyof typeof TOKENS) => as(token, '/v1/handlers/take', HANDLERS);
  const { id } = await as('shop', '/v1/failures', { source: 'shop', target: 'save', payload: 7, error: UNAVAILABLE });
  await take('shop');
  const answer = (token: keyof typeof TOKENS, call: { id: string }, body: object) =>
    as(token, `/v1/handlers/calls/${call.id}/answer`, body);
  /** Runs it until a worker has committed to the call, and freezes there or with the answer in hand. */
  const freeze = async (pause: 'before the call' | 'after the call') => {
    await service.step((await service.dispatch())[0]);
    return service.freeze((await service.dispatch())[0], pause);
  };
  return { service, id, as, take, answer, freeze };
}

test("only a token for the target and the item's source takes its payload, answers, and sees the outcome", async () => {
  const { service, id, as, take, answer } = await start();
  service.meanwhile = async () => {
    service.meanwhile = undefined;
    for (const token of ['other', 'unscoped', 'viewer'] as const) {
      expect(await take(token)).toMatchObject({ code: 403 });
      expect(await as(token, '/v1/handlers/wait', HANDLERS)).toMatchObject({ code: 403 });
    }
    expect(await take('blog')).toMatchObject({ call: null });
    const { call } = await take('shop');
    expect(call).toMatchObject({ failureId: id, payload: 7, handler: 0 });
    expect(await take('shop')).toMatchObject({ call: null });
    expect(await answer('blog', call, { ok: true })).toMatchObject({ code: 404 });
    for (const body of [{}, { ok: false }, { ok: 'yes' }]) expect((await answer('shop', call, body)).code).toBe(400);
    expect(await answer('shop', call, { ok: true, value: 'first' })).toMatchObject({ code: 200 });
    expect(await answer('shop', call, { ok: false, error: 'second' })).toMatchObject({ code: 200 });
  };
  await service.settle();
  expect(await as('shop', `/v1/failures/${id}/outcome`)).toMatchObject({ status: 'recovered', value: 'first' });
  for (const token of ['blog', 'unscoped'] as const)
    expect(await as(token, `/v1/failures/${id}/outcome`)).toMatchObject({ code: 404 });

  await removeEndedCalls(service.db, service.now + 60_000, 0);
  expect(await service.db.rows(sql`select from handler_calls`)).toEqual([]);
});

test("a token with tenants takes only their calls, and others' items wait for a listener of their own", async () => {
  const { service, id, as, take, answer } = await start();
  const post = async (tenant: string) =>
    (await as('every', '/v1/failures', { source: 'crm', target: 'save', tenant, payload: 1, error: UNAVAILABLE })).id;
  const [ofAcme, ofGlobex] = [await post('acme'), await post('globex')];
  const taken: string[] = [];
  const listenAs = async (token: keyof typeof TOKENS) => {
    const { call } = await take(token);
    if (call) taken.push(call.failureId);
    if (call) await answer(token, call, { ok: true });
  };
  await listenAs('acme');
  service.meanwhile = async () => {
    await listenAs('acme');
    const { call } = await take('shop');
    if (call) await answer('shop', call, { ok: true });
  };
  for (let round = 0; round < 4; round++) for (const due of await service.dispatch()) await service.step(due);
  expect(taken).toEqual([ofAcme]);
  expect(await service.get(id)).toMatchObject({ status: 'recovered' });
  expect(await service.get(ofGlobex)).toMatchObject({ status: 'recovering', attempts: [] });

  await listenAs('every');
  service.meanwhile = async () => {
    await listenAs('acme');
    expect(taken).toEqual([ofAcme]);
    await listenAs('every');
  };
  await service.settle();
  expect(taken).toEqual([ofAcme, ofGlobex]);
});

test('an answer outlives the worker that was waiting for it', async () => {
  const { service, id, take, answer, freeze } = await start();
  service.meanwhile = async () => answer('shop', (await take('shop')).call, { ok: true });
  await freeze('after the call');
  service.meanwhile = undefined;
  service.pass(10_000);
  await service.settle();
  expect(await service.get(id)).toMatchObject({ status: 'recovered', attempts: [{ outcome: 'succeeded' }] });
});

test('a call whose worker froze before offering it is in no doubt, and is not made when that worker thaws', async () => {
  const { service, id, take, answer, freeze } = await start();
  const thaw = await freeze('before the call');
  let made = 0;
  service.meanwhile = async () => {
    const { call } = await take('shop');
    if (call) await answer('shop', call, { ok: true, value: ++made });
  };
  service.pass(4000);
  await service.settle();
  await thaw();
  expect(await service.get(id)).toMatchObject({ status: 'recovered', marked: false });
  expect(made).toBe(1);
});

test('a call that was taken by a process that then died is not repeated unasked', async () => {
  const { service, id, take } = await start();
  service.meanwhile = () => take('shop');
  await service.settle();
  expect(await service.get(id)).toMatchObject({
    status: 'awaiting_approval',
    marked: true,
    attempts: [{ outcome: 'unknown' }],
  });
});
