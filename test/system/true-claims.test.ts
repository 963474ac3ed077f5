import { describe, expect, test } from 'vitest';
import { DECLINED, FORBIDDEN, HUNG_UP, UNAVAILABLE } from '../support/errors.js';
import { startStepped } from '../support/stepped.js';

const KEYED = { url: 'bank', idempotency: 'key' };

describe('doubt', () => {
  test('stays after an approved repeat is refused, and the next repeat is asked about again', async () => {
    const { service, endpoint, fail, later } = await startStepped({ targets: { bank: { url: 'bank' } } });
    endpoint('bank').first(FORBIDDEN);
    const { id } = await later(await fail('bank', HUNG_UP));
    await service.decide(id, 'approve');
    expect(await later(id)).toMatchObject({ status: 'awaiting_approval', marked: true });
    expect((await service.decide(id, 'retry')).decisions.map(({ acceptedRisk }) => acceptedRisk)).toEqual([true, true]);
  });

  test('is not settled by a record that exists for someone else', async () => {
    const { endpoint, fail, later } = await startStepped({ targets: { bank: KEYED } });
    const message = 'A batch with this name already exists for a different recipient';
    endpoint('bank').first({ connection: 'reset' }, { status: 409, body: { message } });
    expect(await later(await fail('bank', UNAVAILABLE))).toMatchObject({ status: 'awaiting_approval', marked: true });
  });

  test('after a PUT to a collection is put to a person, and after one to a record is not', async () => {
    const put = (url: string) => ({ url, method: 'PUT' });
    const { endpoint, fail, later } = await startStepped({
      targets: { all: put('x/invoices'), one: put('x/invoices/{{payload.ref}}') },
    });
    endpoint('x');
    expect((await later(await fail('all', HUNG_UP))).status).toBe('awaiting_approval');
    expect((await later(await fail('one', HUNG_UP))).status).toBe('recovered');
  });
});

describe('an idempotency key', () => {
  const from = (source: string) => ({ source, idempotencyKey: '1001' });

  test('that two sources share gives two effects, or a question where it may be the same work', async () => {
    const { service, endpoint, fail, later } = await startStepped({ targets: { bank: KEYED } });
    const bank = endpoint('bank', true);
    await later(await fail('bank', UNAVAILABLE, { ref: 'a' }, from('shop')));
    expect((await later(await fail('bank', UNAVAILABLE, { ref: 'b' }, from('till')))).status).toBe('recovered');
    expect((await later(await fail('bank', HUNG_UP, { ref: 'c' }, from('app')))).proposal?.kind).toBe('retry');
    const same = await later(await fail('bank', UNAVAILABLE, { ref: 'a' }, from('mirror')));
    expect(same.proposal?.reason).toContain('may be the same work');
    expect(bank.effects.map(({ body }) => body.ref)).toEqual(['a', 'b']);
    await service.decide(same.id, 'approve');
    expect((await later(same.id)).status).toBe('recovered');
    expect(new Set(bank.effects.map(({ key }) => key)).size).toBe(3);
  });

  test.each([
    ['a refusal', DECLINED, true],
    ['an outage', UNAVAILABLE, false],
    ['a conflict', { status: 409, body: { message: 'Conflict' } }, false],
    ['a complaint about the key', { status: 400, body: { error: { type: 'idempotency_error' } } }, false],
  ])('after %s is replaced on a retry only if nothing can have been done under it', async (_, answer, isReplaced) => {
    const { service, endpoint, fail, later } = await startStepped({ targets: { bank: KEYED } });
    const bank = endpoint('bank', true).always(answer);
    const { id } = await later(await fail('bank', UNAVAILABLE, { ref: 'a' }, from('shop')));
    bank.always(undefined);
    await service.decide(id, 'retry');
    expect([(await later(id)).status, bank.effects[0].key !== '1001']).toEqual(['recovered', isReplaced]);
  });

  test('is kept after a refusal while an earlier call under it is in doubt', async () => {
    const { service, endpoint, fail, later } = await startStepped({ targets: { bank: KEYED } });
    const bank = endpoint('bank', true).first({ status: 500, performs: true }, DECLINED);
    const { id } = await later(await fail('bank', UNAVAILABLE));
    await service.decide(id, 'retry');
    expect([(await later(id)).status, bank.effects.length]).toEqual(['recovered', 1]);
  });
});

describe('a report', () => {
  test('with no payload is put to a person, unless its target takes no body', async () => {
    const { service, endpoint, later } = await startStepped({
      targets: { crm: { url: 'crm' }, ping: { url: 'ping', method: 'GET' } },
    });
    const [crm] = [endpoint('crm'), endpoint('ping')];
    const post = (target: string) => service.post({ source: 'app', target, error: UNAVAILABLE });
    expect((await later(await post('crm'))).proposal?.reason).toContain('no payload');
    expect([(await later(await post('ping'))).status, crm.calls]).toEqual(['recovered', []]);
  });

  test('from the future supersedes nothing that comes after it', async () => {
    const { endpoint, fail, later } = await startStepped({
      targets: { crm: { url: 'crm', supersede: true, entityKey: 'id' } },
    });
    endpoint('crm');
    await later(await fail('crm', UNAVAILABLE, { id: 7, n: 1 }, { occurredAt: '2099-01-01T00:00:00Z' }));
    expect((await later(await fail('crm', UNAVAILABLE, { id: 7, n: 2 }))).status).toBe('recovered');
  });

  test("is held to the stricter of its source's and its target's mode", async () => {
    const targets = { asks: { url: 'x', mode: 'approve' }, acts: { url: 'x', mode: 'auto' } };
    const { endpoint, fail, later } = await startStepped({ targets, sources: { careful: { mode: 'shadow' } } });
    const api = endpoint('x');
    expect((await later(await fail('asks', UNAVAILABLE))).proposal?.reason).toContain('approve mode');
    expect((await later(await fail('acts', UNAVAILABLE, 1, { source: 'careful' }))).proposal?.shadow).toBe('would_act');
    expect(api.calls).toEqual([]);
  });
});

describe('a saga', () => {
  async function shop(refundSettings: object = {}) {
    const steps = [
      { name: 'charge', target: 'charge', undo: 'refund' },
      { name: 'ship', target: 'ship' },
    ];
    const targets = {
      ...{ crm: { url: 'crm' }, charge: { url: 'charge' }, ship: { url: 'ship?charge={{results.charge.id}}' } },
      refund: { url: 'refund/{{result.id}}', ...refundSettings },
    };
    const stepped = await startStepped({ targets, sagas: { order: { compensate: 'auto', steps } } });
    const [crm, charge, ship, refund] = ['crm', 'charge', 'ship', 'refund'].map((name) => stepped.endpoint(name));
    const order = async (error: unknown, target?: string) =>
      stepped.later(
        await stepped.fail(target, error, { amount: 5000, to: 'Old St' }, { saga: { name: 'order', completed: [] } }),
      );
    return { ...stepped, crm, charge, ship, refund, order };
  }

  test('keeps each step on its own target, whichever the report names', async () => {
    const { order, crm, charge } = await shop();
    expect([(await order(UNAVAILABLE, 'crm')).status, crm.calls, charge.effects.length]).toEqual(['recovered', [], 1]);
  });

  test.each([
    { status: 401, body: { message: 'Invalid API key' } },
    { status: 403 },
    { status: 403, body: { message: 'This key may not create shipments' } },
    { status: 404 },
    { status: 405 },
  ])("is held, not undone, at %j, and goes on once the operator's fault is mended", async (answer) => {
    const { service, order, ship, refund, later } = await shop();
    ship.first(answer);
    const { id, proposal } = await order(UNAVAILABLE);
    expect([proposal?.kind, refund.calls]).toEqual(['retry', []]);
    await service.decide(id, 'approve');
    expect((await later(id)).status).toBe('recovered');
  });

  test.each([
    { status: 403, body: { message: 'We do not ship to this country' } },
    { status: 404, body: { message: 'No carrier was found for that address' } },
    { status: 409, body: { message: 'Out of stock' } },
  ])('is undone at %j, which is about the order', async (answer) => {
    const { order, ship } = await shop();
    ship.always(answer);
    expect((await order(UNAVAILABLE)).status).toBe('compensated');
  });

  test("asks before an undo whose target's mode says so", async () => {
    const { order, ship } = await shop({ mode: 'approve' });
    ship.always(DECLINED);
    expect((await order(UNAVAILABLE)).proposal?.kind).toBe('compensate');
  });

  test('asks for the result that a later step needs, and carries an edit on to that step', async () => {
    const { service, order, charge, ship, later } = await shop();
    const { id } = await order(HUNG_UP);
    for (const result of [undefined, { other: 1 }])
      await expect(service.decide(id, 'retry', { happened: true, result })).rejects.toThrow('{{results.charge.id}}');
    await service.decide(id, 'retry', {
      happened: true,
      result: { id: 'ch_1' },
      payload: { amount: 5000, to: 'New St' },
    });
    expect((await later(id)).status).toBe('recovered');
    expect([charge.calls, ship.effects]).toMatchObject([[], [{ path: '?charge=ch_1', body: { to: 'New St' } }]]);
  });

  test('refuses an edit that no call would carry', async () => {
    const { service, order, ship } = await shop();
    ship.first({ status: 500 });
    const { id } = await order(UNAVAILABLE);
    for (const finding of [{ happened: true }, { happened: false, undo: true }])
      await expect(service.decide(id, 'retry', { ...finding, payload: { to: 'New St' } })).rejects.toThrow(
        'Leave it out',
      );
  });

  test('shows the payload that its undo would send', async () => {
    const { service, order, ship, refund, later } = await shop();
    const { id } = await order(DECLINED);
    ship.always(DECLINED);
    refund.first(FORBIDDEN);
    await service.decide(id, 'retry', { payload: { amount: 50 } });
    const { nextPayload, patchedPayload } = await later(id);
    await service.decide(id, 'retry', { payload: nextPayload });
    expect([(await later(id)).status, patchedPayload, refund.effects[0].body]).toEqual([
      'compensated',
      { amount: 50 },
      { amount: 50 },
    ]);
  });
});
