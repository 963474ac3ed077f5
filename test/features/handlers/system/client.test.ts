import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { Reprise, type RepriseOptions } from '../../../../src/clients/library/index.js';
import { startAlertHooks } from '../../../support/alert-hooks.js';
import { TOKENS } from '../../../support/api-client.js';
import { latch } from '../../../support/effects-api.js';
import { DECLINED, HUNG_UP, invalid, UNAVAILABLE } from '../../../support/errors.js';
import { startLoopback } from '../../../support/loopback-server.js';
import { useReprise } from '../../../support/reprise.js';
import { scratchFolder } from '../../../support/scratch.js';
import { until } from '../../../support/until.js';

const hooks = await startAlertHooks();
const service = useReprise({ workers: 2, config: { alerts: { channels: { ops: hooks.channel('ops') } } } });
const down = await startLoopback(() => {});
await down.close();

const clients: Reprise[] = [];
afterAll(async () => {
  await Promise.all(clients.map((client) => client.close()));
  await hooks.close();
});

function connect(options: Partial<RepriseOptions> = {}) {
  const client = new Reprise({ source: 'shop', url: service.url, token: TOKENS.operator, onError() {}, ...options });
  clients.push(client);
  return client;
}

let serial = 0;
function handler(settings: object = {}) {
  const name = `handler-${++serial}.`;
  service.configure({ targets: { [name]: { handler: true, ...settings } } });
  return name;
}

const failure = (facts: object) => Object.assign(new Error(), facts);

/** A function that throws these errors in turn, and then works. */
function failing(...errors: object[]) {
  const calls: { payload: unknown; key: string }[] = [];
  const run = async (payload: unknown, { key }: { key: string }) => {
    calls.push({ payload: structuredClone(payload), key });
    if (errors.length > 0) throw failure(errors.shift() as object);
    return { id: 'saved' };
  };
  return Object.assign(run, { calls });
}

async function idOf(result: Promise<object>) {
  const { id } = (await result) as { id: string };
  expect(id).toMatch(/^f_/);
  return id;
}

describe.concurrent('a protected function', () => {
  test('is retried with the key and the payload that it was given', async () => {
    const [client, save] = [connect(), failing(HUNG_UP, UNAVAILABLE)];
    const saveOrder = client.protect(handler({ idempotency: 'key' }), async (order: { id: bigint }, context) => {
      const saving = save(order, context);
      order.id = 0n;
      return saving;
    });
    await client.listen();
    const id = await idOf(saveOrder({ id: 9007199254740993n }));
    expect(await client.wait(id)).toMatchObject({ status: 'recovered', value: { id: 'saved' } });
    expect(save.calls).toEqual(Array(3).fill({ payload: { id: 9007199254740993n }, key: save.calls[0].key }));
    expect(await saveOrder({ id: 1n })).toEqual({ ok: true, value: { id: 'saved' } });
  });

  test("keeps a caller's key apart at two targets, whatever it holds", async () => {
    const client = connect();
    const saves = [failing(HUNG_UP), failing(HUNG_UP)];
    const wrappers = saves.map((save) => client.protect(handler({ idempotency: 'key' }), save));
    await client.listen();
    for (const wrapper of wrappers)
      expect((await client.wait(await idOf(wrapper(1, { key: 'Müller 7' })))).status).toBe('recovered');
    for (const { calls } of saves) expect(calls[1].key).toBe(calls[0].key);
  });

  test("keeps two tenants' keys apart from the first call on", async () => {
    const [client, target, save] = [connect(), handler({ idempotency: 'key' }), failing(HUNG_UP, HUNG_UP)];
    const saveOrder = client.protect(target, save);
    const ids = [];
    for (const tenant of ['a', 'b:']) ids.push(await idOf(saveOrder(1, { key: '20', tenant })));
    await client.listen();
    for (const id of ids) expect((await client.wait(id)).status).toBe('recovered');
    const [ofA, ofB] = [`${target}@a:20`, `${target}@b%3A:20`];
    expect(save.calls.map(({ key }) => key).sort()).toEqual([ofA, ofA, ofB, ofB]);
  });

  test('is no generator, and has not worked if it returns an iterator', async () => {
    const [client, target] = [connect(), handler({ idempotency: 'safe' })];
    async function* rows() {}
    expect(() => client.protect(target, rows)).toThrow('generator');
    expect(() => client.saga('any', [{ name: 'a', *run() {} }])).toThrow('generator');
    const save = client.protect(target, () => rows());
    await client.listen();
    for (const id of [await idOf(save(1)), await idOf(client.report({ target, payload: 1, error: UNAVAILABLE }))]) {
      const item = await service.until(id, (seen) => JSON.stringify(seen).includes('returned an iterator'));
      expect(item.status).not.toBe('recovered');
    }
  });

  test('gets a repaired payload', async () => {
    const client = connect();
    const book = client.protect(handler(), async ({ seats }: { seats: unknown }) => {
      if (typeof seats !== 'number') throw failure(invalid('seats', 'must be an integer'));
      return seats;
    });
    await client.listen();
    expect(await client.wait(await idOf(book({ seats: '3' })))).toMatchObject({ status: 'recovered', value: 3 });
  });

  test('that passes on a reply is judged by that reply', async () => {
    const client = connect();
    const api = service.api
      .endpoint('passed-on')
      .first({ status: 503 }, { status: 503 }, { performs: false, body: { ok: false, error: 'ratelimited' } });
    const send = client.protect(handler(), (body) => fetch(api.url, { method: 'POST', body: JSON.stringify(body) }));
    await client.listen();
    const outcome = await client.wait(await idOf(send({ ref: 'a' })));
    expect(outcome).toMatchObject({ status: 'recovered', value: { id: api.effects[0].id } });
    expect(api.calls).toHaveLength(4);
  });

  test('that passes on a reply which breaks off is not taken to have worked', async (context) => {
    const api = await startLoopback((_call, response) => response.write('{"ok":', () => response.destroy()));
    context.onTestFinished(api.close);
    const [client, target] = [connect(), handler()];
    client.protect(target, () => fetch(api.url));
    await client.listen();
    const id = await idOf(client.report({ target, payload: 1, error: UNAVAILABLE }));
    expect(await service.settled(id)).toMatchObject({ status: 'awaiting_approval', marked: true });
  });

  test('is retried by Reprise itself where its target has a URL', async () => {
    const [client, crm, save] = [connect(), service.target({ idempotency: 'key' }), failing(HUNG_UP)];
    const sync = client.protect(crm.name, save);
    await client.listen();
    expect((await client.wait(await idOf(sync({ ref: 'a' })))).status).toBe('recovered');
    expect(crm.calls[0].headers['idempotency-key']).toBe(save.calls[0].key);
  });

  test("opens the breaker with a database's outage, and stores no secret of the payload", async () => {
    const [client, target] = [connect(), handler({ idempotency: 'safe', breaker: { failures: 2, cooldown: '1h' } })];
    const save = client.protect(target, async ({ password }: { password: string }) => {
      throw failure({ code: '57P03', message: 'the database system is starting up', detail: `for ${password}` });
    });
    await client.listen();
    const id = await idOf(save({ password: 'tangerine-otter-41' }));
    const item = await service.until(id, ({ details }) => details.includes('breaker is open'));
    expect(item.attempts).toHaveLength(2);
    expect(JSON.stringify(item)).not.toContain('tangerine');
    expect(await client.wait(id, { timeoutMs: 0 })).toMatchObject({ status: 'recovering' });
  });
});

describe.concurrent('listeners', () => {
  test('are waited for at no cost, with one alert, and then share the work', async () => {
    const target = handler();
    const ids = await Promise.all(
      Array.from({ length: 12 }, (_, payload) => idOf(connect().report({ target, payload, error: UNAVAILABLE }))),
    );
    for (const id of ids)
      expect((await service.until(id, ({ details }) => details.includes('nobody is listening'))).attempts).toEqual([]);
    await hooks.nth(1, target);

    const save = failing();
    for (const client of [connect(), connect()]) {
      client.protect(target, save);
      await client.listen();
    }
    for (const id of ids) await service.until(id, 'recovered');
    expect(save.calls).toHaveLength(12);
    expect(hooks.about(target)).toHaveLength(1);
  });

  test('that have gone cost an item no attempt, and put it in no doubt', async () => {
    const [gone, next, target] = [connect(), connect(), handler({ timeout: '4s', breaker: { failures: 1 } })];
    service.configure({ sources: { once: { retry: { maxAttempts: 1 } } } });
    for (const client of [gone, next]) client.protect(target, failing());
    await gone.listen();
    await gone.close();
    const id = await service.post({ source: 'once', target, payload: 1, error: UNAVAILABLE });
    expect(await service.until(id, ({ details }) => details.includes('nobody is listening'))).toMatchObject({
      marked: false,
    });
    await next.listen();
    expect((await service.settled(id)).status).toBe('recovered');
  });

  test('that do not answer in time leave a mark, which their late success lifts', async () => {
    const [client, target, slow] = [connect(), handler({ timeout: '3s' }), latch()];
    const signals: AbortSignal[] = [];
    client.protect(target, async (_payload, { signal }) => {
      signals.push(signal);
      await slow.opened;
    });
    await client.listen();
    const id = await idOf(client.report({ target, payload: 1, error: UNAVAILABLE }));
    expect(await service.settled(id)).toMatchObject({ status: 'awaiting_approval', marked: true });
    await until(() => signals[0].aborted);
    slow.open();
    await service.until(id, 'recovered');
    expect(signals).toHaveLength(1);
  });

  test('finish the call under way when they close', async () => {
    const [client, target, began, slow] = [connect(), handler(), latch(), latch()];
    client.protect(target, () => {
      began.open();
      return slow.opened;
    });
    await client.listen();
    const id = await idOf(client.report({ target, payload: 1, error: UNAVAILABLE }));
    await began.opened;
    const closing = client.close();
    slow.open();
    await closing;
    expect((await service.settled(id)).status).toBe('recovered');
  });

  test('are told what does not fit the config', async () => {
    const [mistyped, reordered, step] = [connect(), connect(), handler()];
    mistyped.protect('no-such', failing());
    await expect(mistyped.listen()).rejects.toThrow('no target named "no-such"');
    service.configure({ sagas: { two: { steps: ['a', 'b'].map((name) => ({ name, target: step })) } } });
    reordered.saga(
      'two',
      ['b', 'a'].map((name) => ({ name, run: failing() })),
    );
    await expect(reordered.listen()).rejects.toThrow('a, b in the config, and b, a in the code');
  });
});

describe.concurrent('a saga', () => {
  function orderSaga(ship: ReturnType<typeof failing>) {
    const [client, name, log] = [connect(), `order-${++serial}`, [] as unknown[]];
    const steps = [
      { name: 'charge', target: handler(), undo: handler() },
      { name: 'ship', target: handler({ idempotency: 'key' }) },
      { name: 'mail', target: handler() },
    ];
    service.configure({ sagas: { [name]: { compensate: 'auto', steps } } });
    const place = client.saga(name, [
      { name: 'charge', run: () => ({ id: `ch_${log.push('charge')}` }), undo: (_, { result }) => log.push(result) },
      { name: 'ship', run: ship },
      { name: 'mail', run: (_, { results }) => log.push(results) },
    ]);
    return { client, place, log };
  }

  test("is finished from the step that failed, and its callback has every step's result", async () => {
    const ship = failing(HUNG_UP);
    const { client, place, log } = orderSaga(ship);
    const sender = service.api.endpoint('saga-sender');
    service.configure({ callbacks: { origins: service.api.url, secret: `whsec_${'a'.repeat(32)}` } });
    await client.listen();
    const outcome = await client.wait(await idOf(place({ order: 1 }, { callbackUrl: sender.url })));
    expect(log).toEqual(['charge', { charge: { id: 'ch_1' }, ship: { id: 'saved' } }]);
    expect(ship.calls[1]).toEqual(ship.calls[0]);
    expect(outcome.saga?.steps.map(({ result }) => result)).toEqual([{ id: 'ch_1' }, { id: 'saved' }, 2]);
    expect((await until(() => sender.calls[0])).body.data.saga).toEqual(outcome.saga);
    expect(await place({ order: 2 })).toMatchObject({ ok: true, value: { charge: { id: 'ch_3' }, mail: 4 } });
  });

  test('with a key is one item, and each step has one key whoever runs it', async () => {
    const [client, name] = [connect(), `order-${++serial}`];
    const runs = { charge: failing(HUNG_UP), 'ship it': failing(HUNG_UP), mail: failing() };
    const steps = Object.entries(runs).map(([name, run]) => ({ name, run }));
    const plan = steps.map(({ name }) => ({ name, target: handler({ idempotency: 'key' }) }));
    service.configure({ sagas: { [name]: { steps: plan } } });
    const place = client.saga(name, steps);
    const click = () => place({ order: 1 }, { key: 'o11', tenant: 'a' });
    const id = await idOf(click());
    expect(await idOf(click())).toBe(id);
    expect(await click()).toMatchObject({ ok: true });
    await client.listen();
    expect((await client.wait(id)).status).toBe('recovered');
    expect(steps.map(({ run }) => run.calls.length)).toEqual([4, 3, 2]);
    expect(steps.map(({ run }) => [...new Set(run.calls.map(({ key }) => key))])).toEqual([
      [`saga/${name}@a:o11/charge`],
      [expect.stringMatching(/^[\da-f]{64}$/)],
      [`saga/${name}@a:o11/mail`],
    ]);
  });

  test("keeps what a result's Map or Set holds, and tells of a result that is left out", async () => {
    const told: string[] = [];
    const place = connect({ onError: ({ message }) => told.push(message) }).saga('any', [
      { name: 'hold', run: () => ({ seats: new Map([['a', new Set([1])]]) }) },
      { name: 'print', run: () => ({ ticket: new Blob(['a']) }) },
    ]);
    expect(await place(1)).toEqual({ ok: true, value: { hold: { seats: { a: [1] } }, print: undefined } });
    expect(told).toEqual([expect.stringContaining('any: print is not JSON')]);
  });

  test('that cannot go on is undone with the results of its steps', async () => {
    const { client, place, log } = orderSaga(failing(DECLINED));
    await client.listen();
    expect((await client.wait(await idOf(place({ order: 1 })))).status).toBe('compensated');
    expect(log).toEqual(['charge', { id: 'ch_1' }]);
  });
});

describe.concurrent('a report', () => {
  test('that cannot be made safe gives the caller the error', async () => {
    for (const options of [{ url: down.url }, { token: 'not-a-token' }]) {
      const save = connect(options).protect('any', failing(UNAVAILABLE));
      await expect(save(1)).rejects.toMatchObject({ name: 'RepriseError', cause: UNAVAILABLE });
    }
  });

  test('waits in the spool while Reprise is down, and is one item however many send it', async (context) => {
    const [spool, crm] = [scratchFolder(context.onTestFinished), service.target()];
    const script = connect({ url: down.url, spool, source: crm.name });
    expect(await script.report({ payload: { ref: 'a' }, error: UNAVAILABLE })).toEqual({ id: null, spooled: true });
    await script.close();
    writeFileSync(join(spool, '1-0.json'), '{"cut');
    const senders = [connect({ spool }), connect({ spool })];
    expect(await Promise.all(senders.map((sender) => sender.flush()))).toEqual([0, 0]);
    expect(readdirSync(spool)).toEqual(['1-0.json.refused']);
    await service.untilCount(`source=${crm.name}&status=recovered`, 1);
    expect((await service.ok('GET', `/v1/failures?source=${crm.name}`)).total).toBe(1);
  });

  test('with no key is not taken to have carried one', async () => {
    const [client, pay] = [connect(), service.target({ idempotency: 'key' })];
    const id = await idOf(client.report({ target: pay.name, payload: { ref: 'a' }, error: failure(HUNG_UP) }));
    expect(await client.wait(id)).toMatchObject({ status: 'awaiting_approval' });
    expect(pay.calls).toEqual([]);
  });
});
