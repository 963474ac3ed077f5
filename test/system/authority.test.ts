import { randomUUID } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { FORBIDDEN, UNAVAILABLE } from '../support/errors.js';
import { useReprise } from '../support/reprise.js';
import { scopedSender } from '../support/tokens.js';

const reprise = useReprise();
const statusOf = async (body: unknown, path = '/v1/failures') => (await reprise.request('POST', path, body)).status;

function order(more: { refund?: object } = {}) {
  const [charge, refund, ship] = [reprise.target(), reprise.target(more.refund), reprise.target()];
  const steps = [
    { name: 'charge', target: charge.name, undo: refund.name },
    { name: 'ship', target: ship.name },
  ];
  reprise.configure({ sagas: { [ship.name]: { compensate: 'auto', steps } } });
  const saga = { name: ship.name, completed: [{ step: 'charge', result: { id: 'ch_1' } }] };
  return { charge, refund, ship, report: { source: 'shop', payload: { ref: randomUUID() }, error: UNAVAILABLE, saga } };
}

describe('a scoped token', () => {
  test('delivers within its scope, and the item records it', async () => {
    const own = reprise.target();
    const sender = await scopedSender(reprise, { sources: own.name, targets: own.name });
    const { body } = await sender.post({ ...own.failure(UNAVAILABLE), source: own.name.toUpperCase() });
    expect(await reprise.until(body.id, 'recovered')).toMatchObject({ postedBy: sender.name, target: own.name });
  });

  test('is refused another source or target, however that is named', async () => {
    const [own, other] = [reprise.target(), reprise.target()];
    const withFallback = reprise.target({ fallback: other.name });
    const sender = await scopedSender(reprise, {
      sources: [own.name, other.name],
      targets: [own.name, withFallback.name],
    });
    const replies = await Promise.all([
      sender.post({ source: 'stranger', target: own.name, payload: 1, error: 'x' }),
      sender.post(own.failure(UNAVAILABLE, 1, { target: other.name })),
      sender.post(own.failure(UNAVAILABLE, 1, { target: 'not-configured-yet' })),
      sender.post(own.failure(UNAVAILABLE, 1, { target: withFallback.name })),
      sender.post(own.failure(UNAVAILABLE), `/v1/failures?target=${other.name}`),
      sender.post(other.failure(UNAVAILABLE)),
      sender.post({ id: 1, error: 'x' }, `/v1/failures?source=${own.name}&target=${other.name}`),
      sender.post({ workflow: { id: '1', name: 'Payroll' }, execution: { id: '1', error: { message: 'x' } } }),
      sender.post('OOMKilled', '/v1/signals'),
    ]);
    expect(replies.map(({ status }) => status)).toEqual(replies.map(() => 403));
    expect((await reprise.ok('GET', `/v1/failures?target=${other.name}`)).total).toBe(0);
  });

  test('has each entry of a batch judged alone', async () => {
    const [own, other] = [reprise.target(), reprise.target()];
    const sender = await scopedSender(reprise, { targets: [own.name] });
    const { status, body } = await sender.post([other.failure(UNAVAILABLE), own.failure(UNAVAILABLE)]);
    expect([status, body.results]).toMatchObject([202, [{ error: { status: 403 } }, { duplicate: false }]]);
  });

  test('needs every step and undo of a saga, so it cannot have a made-up step refunded', async () => {
    const { charge, refund, ship, report } = order();
    for (const targets of [[ship], [ship, charge], [ship, refund]]) {
      const sender = await scopedSender(reprise, { targets: targets.map(({ name }) => name) });
      expect(await sender.post({ ...report, error: FORBIDDEN })).toMatchObject({
        status: 403,
        body: { field: 'saga' },
      });
    }
    const whole = await scopedSender(reprise, { targets: [charge.name, refund.name, ship.name] });
    await reprise.until((await whole.post(report)).body.id, 'recovered');
    expect(refund.calls).toEqual([]);
  });

  test('learns nothing of an item outside its scope by repeating its key', async () => {
    const [own, other] = [reprise.target(), reprise.target()];
    const id = await reprise.post(own.failure(UNAVAILABLE, 1, { target: other.name, idempotencyKey: 'theirs' }));
    const sender = await scopedSender(reprise, { targets: [own.name] });
    for (const payload of [1, 2]) {
      const reply = await sender.post(own.failure(UNAVAILABLE, payload, { idempotencyKey: 'theirs' }));
      expect([reply.status, reply.text.includes(id)]).toEqual([403, false]);
    }
    const mine = own.failure(UNAVAILABLE, 1, { idempotencyKey: 'mine' });
    await sender.post(mine);
    expect((await sender.post(mine)).body.duplicate).toBe(true);
  });

  test("may have n8n run again only if its targets list n8n, and is not told of another workflow's item", async () => {
    reprise.configure({ n8n: { url: reprise.api.endpoint('n8n').url, apiKey: 'key-for-n8n' } });
    const report = (name: string) => ({ workflow: { id: 'w', name }, execution: { id: '7', error: { message: 'x' } } });
    const without = await scopedSender(reprise, { targets: [] });
    expect((await without.post(report('Blog'))).status).toBe(403);
    const payroll = await scopedSender(reprise, { sources: 'Payroll', targets: 'n8n' });
    expect((await payroll.post(report('Payroll'))).status).toBe(202);
    const blog = await scopedSender(reprise, { sources: 'Blog', targets: 'n8n' });
    expect((await blog.post(report('Blog'))).status).toBe(403);
    reprise.configure({ tokens: {}, n8n: undefined });
  });

  test('posts signals only for workloads whose targets it has', async () => {
    const [health, restart] = [reprise.target({ method: 'GET' }), reprise.target()];
    const http = { health: health.name, calls: { restart: restart.name } };
    reprise.configure({ containers: { workloads: { api: { http } } } });
    const signal = async (scope: object) =>
      (await scopedSender(reprise, scope)).post('fatal error: runtime: out of memory', '/v1/signals?workload=api');
    expect((await signal({ sources: 'containers', targets: health.name })).status).toBe(403);
    const { body } = await signal({ targets: [health.name, restart.name] });
    expect((await reprise.get(body.faults[0].id)).postedBy).toMatch(/^sender-/);
  });
});

describe("an undo's target", () => {
  test('cannot be posted to, by name or as the default of a source', async () => {
    const { refund, report } = order();
    const statuses = [
      await statusOf({ source: 'any', target: refund.name, payload: 1, error: UNAVAILABLE }),
      await statusOf(refund.failure(UNAVAILABLE)),
      await statusOf({ ...report, saga: { name: 'unknown' } }, `/v1/failures?target=${refund.name}`),
      await statusOf({ ...report, target: refund.name }),
    ];
    expect(statuses).toEqual([403, 403, 403, 403]);
  });

  test('can where it says direct: true', async () => {
    await reprise.until(await order({ refund: { direct: true } }).refund.fail(UNAVAILABLE), 'recovered');
  });

  test("is still reached as a saga's own step, as is a target with direct: false", async () => {
    const { refund } = order();
    const closed = reprise.target({ direct: false });
    const steps = [refund, closed].map(({ name }) => ({ name, target: name }));
    reprise.configure({ sagas: { returns: { steps } } });
    expect(await statusOf(closed.failure(UNAVAILABLE))).toBe(403);
    await reprise.until(await refund.fail(UNAVAILABLE, 1, { saga: { name: 'returns' } }), 'recovered');
    expect([refund.effects.length, closed.effects.length]).toEqual([1, 1]);
  });
});

describe("a source's name", () => {
  test.each(['PAYROLL RUN', ' payroll   run', 'ｐａｙｒｏｌｌ\u00a0run', 'pay\u200broll run'])(
    'brings its mode and target when written %j',
    async (source) => {
      const payouts = reprise.target();
      reprise.configure({ sources: { 'payroll run': { target: payouts.name, mode: 'approve' } } });
      const item = await reprise.settled(await reprise.post({ source, payload: 1, error: UNAVAILABLE }));
      expect([item.status, item.target, payouts.calls]).toEqual(['awaiting_approval', payouts.name, []]);
    },
  );

  test('has one set of keys in every spelling, also for an item from before the config listed it', async () => {
    const post = (source: string, idempotencyKey: string) => reprise.post({ source, idempotencyKey, error: 'x' });
    const early = await post('Billing', 'early');
    reprise.configure({ sources: { billing: {} } });
    expect(await post('Billing', 'early')).toBe(early);
    expect(await post('BILLING', 'late')).toBe(await post('billing', 'late'));
  });
});
