import { describe, expect, test } from 'vitest';
import { HUNG_UP, UNAVAILABLE } from '../support/errors.js';
import { startStepped } from '../support/stepped.js';

const SLOW = { retry: { baseDelay: '1h', maxDelay: '1h' } };

test('an earlier and a later change of one entity do not wait for each other once the doubt is cleared', async () => {
  const { service, endpoint, fail, later } = await startStepped({
    targets: { crm: { url: 'crm', ordered: true, supersede: true, entityKey: 'id' } },
  });
  const crm = endpoint('crm');
  const earlier = await fail('crm', UNAVAILABLE, { id: 7, n: 1 });
  const doubtful = await fail('crm', HUNG_UP, { id: 7, n: 2 });
  expect((await later(earlier)).details).toContain(doubtful);
  await service.decide(doubtful, 'retry', { happened: false });
  expect([(await later(doubtful)).status, crm.effects.map(({ body }) => body.n)]).toEqual(['recovered', [1, 2]]);
});

test('a Retry-After of a month goes to a person, and resume ends the pause that it began', async () => {
  const { service, endpoint, fail, later } = await startStepped({ targets: { crm: { url: 'crm' } } });
  endpoint('crm').first({ status: 429, headers: { 'retry-after': String(30 * 86_400) } });
  expect((await later(await fail('crm', UNAVAILABLE))).proposal?.reason).toContain('a week or more');
  const next = await later(await fail('crm', UNAVAILABLE, { ref: 'b' }));
  expect(next.status).toBe('recovering');
  await service.ok('POST', '/v1/targets/crm/resume');
  expect((await later(next.id)).status).toBe('recovered');
});

describe('an open item', () => {
  test.each([
    ['queued', false],
    ['asleep', true],
  ])('that is %s can be hurried, or dismissed', async (_, isStarted) => {
    const { service, endpoint, fail, run } = await startStepped({ ...SLOW, targets: { crm: { url: 'crm' } } });
    const crm = endpoint('crm');
    const ids = [await fail('crm', UNAVAILABLE, 'wanted'), await fail('crm', UNAVAILABLE, 'unwanted')];
    if (isStarted) await run(0);
    await expect(service.decide(ids[0], 'retry', { payload: 'other' })).rejects.toThrow('only be hurried');
    await service.decide(ids[0], 'retry');
    await service.decide(ids[1], 'dismiss');
    await run(0);
    expect(await Promise.all(ids.map(async (id) => (await service.get(id)).status))).toEqual([
      'recovered',
      'dismissed',
    ]);
    expect([crm.calls.map(({ body }) => body), service.runs.size]).toEqual([['wanted'], 0]);
  });

  test('gets past neither a doubt nor a pause by being hurried', async () => {
    const { service, endpoint, fail, later } = await startStepped({
      targets: { bank: { url: 'x' }, crm: { url: 'x/crm' } },
    });
    const api = endpoint('x');
    await service.ok('POST', '/v1/targets/crm/pause');
    const ids = [await fail('bank', HUNG_UP), await fail('crm', UNAVAILABLE)];
    for (const id of ids) await service.decide(id, 'retry');
    expect([(await later(ids[0])).status, (await later(ids[1])).status]).toEqual(['awaiting_approval', 'recovering']);
    expect(api.calls).toEqual([]);
  });
});

describe('payloads that always get a 500', () => {
  const targets = { crm: { url: 'crm', idempotency: 'safe', breaker: { cooldown: '30s' } } };

  test('hold healthy items up for a cooldown or two, and end before a person', async () => {
    const { service, endpoint, fail, run } = await startStepped({ targets });
    endpoint('crm').always(({ body }) => (body.isBad ? { status: 500 } : undefined));
    const count = async (status: string) => (await service.ok('GET', `/v1/failures?status=${status}`)).total;
    for (let n = 0; n < 20; n++) await fail('crm', UNAVAILABLE, { n, isBad: true });
    await run(10);
    for (let n = 0; n < 5; n++) await fail('crm', UNAVAILABLE, { n });
    await run(70);
    expect(await count('recovered')).toBe(5);
    await run(400);
    expect(await count('awaiting_approval')).toBe(20);
  });

  test('cost no attempt while the target takes no call at all', async () => {
    const { service, endpoint, fail, run } = await startStepped({ targets });
    const crm = endpoint('crm').always({ status: 500 });
    for (let n = 0; n < 6; n++) await fail('crm', UNAVAILABLE, { n });
    await run(900);
    expect(crm.calls.length).toBeLessThanOrEqual(5 + 900 / 30);
    crm.always(undefined);
    await run(90);
    await service.untilCount('status=recovered', 6);
  });
});
